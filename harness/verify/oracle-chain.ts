import { messageOf } from '../../base/errors.ts'
import type { Genesis } from '../../base/genesis.ts'
import { bigIntToBytes, bytesToBigInt, fromHex, type Hex, shortHex, toHex } from '../../base/hex.ts'
import { EMPTY_TRIE_ROOT, keccakHex } from '../../base/keccak.ts'
import type { RpcBlock } from '../history/rpc-objects.ts'
import { type BlockWrites, writesByStep } from './block-writes.ts'
import { type BlockContext, type Execution, executeBlock, libraryBlock } from './execute-block.ts'
import { commonOf, forkOf } from './fork-rules.ts'
import { InvalidBlockError } from './invalid-block.ts'
import { withMachine } from './machine.ts'
import { toAddress } from './oracle-state.ts'
import { EMPTY_ACCOUNT, StateDraft } from './state-draft.ts'
import { StateStore } from './state-store.ts'

const VIEW_CALL_GAS = 30_000_000n

export type Outcome =
  | ({ kind: 'executed' } & Execution)
  | { kind: 'invalid'; reason: string }
  /** Neither valid nor invalid: an ancestor is missing or invalid, or the oracle itself failed. */
  | { kind: 'unknown'; reason: string }

/** A tree of blocks, each executed on the state that the oracle itself computed for its parent. */
export class OracleChain {
  readonly #genesis: Genesis
  readonly #store = new StateStore()
  readonly #blocks = new Map<Hex, { block: RpcBlock; outcome: Outcome }>()

  constructor(genesis: Genesis) {
    this.#genesis = genesis
  }

  outcome(hash: Hex): Outcome | undefined {
    return this.#blocks.get(hash)?.outcome
  }

  /** Does nothing if the block is known, or its parent is not. */
  async add(block: RpcBlock): Promise<void> {
    const parent = this.#blocks.get(block.parentHash)
    const isGenesis = Number(block.number) === 0
    if (this.#blocks.has(block.hash) || !(isGenesis || parent)) return
    let outcome: Outcome
    try {
      outcome = parent && !isGenesis ? await this.#execute(block, parent) : this.#allocate()
    } catch (error) {
      outcome =
        error instanceof InvalidBlockError
          ? { kind: 'invalid', reason: error.message }
          : { kind: 'unknown', reason: `the oracle failed on block ${Number(block.number)}: ${messageOf(error)}` }
    }
    this.#blocks.set(block.hash, { block, outcome })
  }

  /** After an executed block. */
  async account(hash: Hex, address: Hex): Promise<{ balance: bigint; nonce: bigint }> {
    return this.#store.account(this.#executed(hash).root, address) ?? EMPTY_ACCOUNT
  }

  /** `slot` is 32 bytes. */
  async storage(hash: Hex, address: Hex, slot: Hex): Promise<bigint> {
    return bytesToBigInt(new StateDraft(this.#store, this.#executed(hash).root).slot(address, slot))
  }

  /** A read-only call on the state after an executed block, in that block's context. Throws if it fails. */
  async call(hash: Hex, to: Hex, data: Hex): Promise<Hex> {
    const { block, root } = this.#executed(hash)
    const common = commonOf(this.#genesis, forkOf(this.#genesis, block))
    const draft = new StateDraft(this.#store, root)
    const { execResult } = await withMachine({ common, draft, hashAt: this.#ancestryOf(block) }, ({ vm }) =>
      vm.evm.runCall({
        block: libraryBlock(block, common),
        to: toAddress(to),
        data: fromHex(data),
        gasLimit: VIEW_CALL_GAS,
        skipNonceIncrement: true,
      }),
    )
    if (execResult.exceptionError) throw new Error(execResult.exceptionError.error)
    return toHex(execResult.returnValue)
  }

  /** What each step of an executed block above 0 changed. It runs the block again, so that no other pays for this. */
  async writesOf(hash: Hex): Promise<BlockWrites> {
    const { block } = this.#executed(hash)
    const context = this.#contextOf(block)
    await executeBlock(block, context)
    return writesByStep(context.draft.writes, block.transactions.length, this.#store)
  }

  #allocate(): Outcome {
    const draft = new StateDraft(this.#store, EMPTY_TRIE_ROOT)
    for (const [address, { nonce, balance, code, storage }] of this.#genesis.alloc) {
      draft.change(address, { nonce, balance })
      if (code !== '0x') draft.setCode(address, keccakHex(fromHex(code)), fromHex(code))
      for (const [slot, value] of storage) draft.setSlot(address, slot, bigIntToBytes(value))
    }
    const fields = { stateRoot: draft.settle() }
    return { kind: 'executed', fields, receipts: [], balances: new Map(), destroyedWei: 0n }
  }

  async #execute(block: RpcBlock, { block: parent, outcome }: { block: RpcBlock; outcome: Outcome }): Promise<Outcome> {
    if (outcome.kind === 'unknown') return outcome
    if (outcome.kind === 'invalid')
      return { kind: 'unknown', reason: `block ${Number(parent.number)} is invalid: ${outcome.reason}` }
    return { kind: 'executed', ...(await executeBlock(block, this.#contextOf(block))) }
  }

  #contextOf(block: RpcBlock): BlockContext {
    const { block: parent, root } = this.#executed(block.parentHash)
    return { genesis: this.#genesis, parent, draft: new StateDraft(this.#store, root), hashAt: this.#ancestryOf(block) }
  }

  /** `root` is as the oracle computed it, whatever the header says. */
  #executed(hash: Hex): { block: RpcBlock; root: Hex } {
    const known = this.#blocks.get(hash)
    if (known?.outcome.kind !== 'executed') throw new Error(`the oracle has no state for block ${shortHex(hash)}`)
    return { block: known.block, root: known.outcome.fields.stateRoot }
  }

  #ancestryOf(descendant: RpcBlock): (number: number) => Hex {
    return (number) => {
      let block = descendant
      while (Number(block.number) > number) block = this.#executed(block.parentHash).block
      return block.hash
    }
  }
}
