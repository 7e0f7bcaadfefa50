import { LRUCache } from 'lru-cache'
import { bytesToBigInt, fromHex, type Hex, toHex } from '../../../base/hex.ts'
import type { ChainReader } from '../chain/types.ts'
import { ascending } from './committee.ts'
import { knownHeader } from './known-header.ts'

/** The validator contract gave no list, so nobody can seal the next block. */
export class ValidatorContractError extends Error {
  override name = 'ValidatorContractError'
}

const GET_VALIDATORS = fromHex('0xb7ab4db5')
const ANSWERS_MAX = 128

/** Calls `getValidators()` on the state after a block, unless an earlier answer is sure to hold. */
export function createContractReader(): (chain: ChainReader, blockHash: Hex, contract: Hex) => Promise<Hex[]> {
  const answers = new LRUCache<string, Hex[]>({ max: ANSWERS_MAX })
  const selfContained = new LRUCache<Hex, boolean>({ max: 16 })

  /** All that the answer can depend on. */
  function inputsOf(chain: ChainReader, blockHash: Hex, contract: Hex): string {
    const state = chain.stateAt(blockHash)
    const account = state?.account(contract)
    if (!state || !account) return blockHash
    const contained = selfContained.get(account.codeHash) ?? readsOnlyItsStorage(state.code(account.codeHash))
    selfContained.set(account.codeHash, contained)
    if (!contained) return blockHash
    const header = knownHeader(chain, blockHash)
    return [contract, account.codeHash, account.storageRoot, chain.spec.forkAt(header), header.gasLimit].join()
  }

  return async (chain, blockHash, contract) => {
    const inputs = inputsOf(chain, blockHash, contract)
    const known = answers.get(inputs)
    if (known) return known
    const { status, output, reason } = await chain.call({ to: contract, data: GET_VALIDATORS }, blockHash)
    const validators = status === 'success' ? readAddressArray(output) : undefined
    if (!validators) {
      const outcome = status === 'success' ? 'returned no address[]' : `failed (${reason ?? status})`
      const { number } = knownHeader(chain, blockHash)
      throw new ValidatorContractError(`getValidators() of ${contract} ${outcome} after block ${number}`)
    }
    answers.set(inputs, validators)
    return validators
  }
}

function readAddressArray(output: Uint8Array): Hex[] | undefined {
  const wordAt = (offset: number) => Number(bytesToBigInt(output.subarray(offset, offset + 32)))
  const first = wordAt(0) + 32
  if (output.length < first) return undefined
  const count = wordAt(first - 32)
  if (output.length < first + 32 * count) return undefined
  const addressAt = (index: number) => toHex(output.subarray(first + 32 * index + 12, first + 32 * index + 32))
  return ascending(Array.from({ length: count }, (_, index) => addressAt(index)))
}

const JUMPDEST = 0x5b
const PUSH1 = 0x60
const PUSH32 = 0x7f
/** STOP, JUMP, RETURN, REVERT and INVALID: what follows runs only from a JUMPDEST. */
const ENDS_FLOW = new Set([0x00, 0x56, 0xf3, 0xfd, 0xfe])
/** Balances, other accounts' code, the gas price and the gas left, a delegation's marker, calls and creations. */
const LOOKS_OUTSIDE = new Set([0x31, 0x3a, 0x3b, 0x3c, 0x3f, 0x5a, 0xef, 0xf0, 0xf1, 0xf2, 0xf4, 0xf5, 0xfa, 0xff])
const readsBlock = (opcode: number) => opcode >= 0x40 && opcode <= 0x4f

/** A contract that goes by the block number, or asks another, can change its answer with its storage untouched. */
function readsOnlyItsStorage(code: Uint8Array): boolean {
  let reachable = true
  for (let at = 0; at < code.length; at++) {
    const opcode = code[at] ?? 0
    if (opcode === JUMPDEST) reachable = true
    else if (opcode >= PUSH1 && opcode <= PUSH32) at += opcode - PUSH1 + 1
    else if (ENDS_FLOW.has(opcode)) reachable = false
    else if (reachable && (readsBlock(opcode) || LOOKS_OUTSIDE.has(opcode))) return false
  }
  return true
}
