import { LRUCache } from 'lru-cache'
import { bytesToBigInt, fromHex, type Hex, toHex } from '../../../base/hex.ts'
import type { ChainReader } from '../chain/types.ts'
import { ascending } from './committee.ts'
import { knownHeader } from './known-header.ts'
import { readsOnlyItsStorage } from './reads-only-storage.ts'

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
