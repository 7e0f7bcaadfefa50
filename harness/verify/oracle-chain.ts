import type { Common } from '@ethereumjs/common'
import type { EVMMockBlockchainInterface } from '@ethereumjs/evm'
import { MapDB } from '@ethereumjs/util'
import { createVM, type VM } from '@ethereumjs/vm'
import { messageOf } from '../../base/errors.ts'
import type { Genesis } from '../../base/genesis.ts'
import { fromHex, type Hex, shortHex, toHex } from '../../base/hex.ts'
import type { RpcBlock } from '../history/rpc-objects.ts'
import { type Execution, executeBlock, libraryBlock } from './execute-block.ts'
import { commonOf, forkOf } from './fork-rules.ts'
import { InvalidBlockError } from './invalid-block.ts'
import { type NodeStore, OracleState, toAddress } from './oracle-state.ts'

const VIEW_CALL_GAS = 30_000_000n

export type Outcome =
  | ({ kind: 'executed' } & Execution)
  | { kind: 'invalid'; reason: string }
  /** Neither valid nor invalid: an ancestor is missing or invalid, or the oracle itself failed. */
  | { kind: 'unknown'; reason: string }

/** A tree of blocks, each executed on the state that the oracle itself computed for its parent. One call at a time. */
export class OracleChain {
  readonly #genesis: Genesis
  readonly #nodes: NodeStore = new MapDB()
  readonly #blocks = new Map<Hex, { block: RpcBlock; outcome: Outcome }>()
  readonly #machines = new Map<Common, { vm: VM; state: OracleState }>()
  /** The block that the EVM runs in: BLOCKHASH follows its ancestry. */
  #current?: RpcBlock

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
      outcome = parent && !isGenesis ? await this.#execute(block, parent) : await this.#allocate(block)
    } catch (error) {
      // Their caches and checkpoints hold half a block.
      this.#machines.clear()
      outcome =
        error instanceof InvalidBlockError
          ? { kind: 'invalid', reason: error.message }
          : { kind: 'unknown', reason: `the oracle failed on block ${Number(block.number)}: ${messageOf(error)}` }
    }
    this.#blocks.set(block.hash, { block, outcome })
  }

  /** After an executed block. */
  async account(hash: Hex, address: Hex): Promise<{ balance: bigint; nonce: bigint }> {
    const { state } = await this.#openAfter(hash)
    return (await state.getAccount(toAddress(address))) ?? { balance: 0n, nonce: 0n }
  }

  /** A read-only call on the state after an executed block, in that block's context. Throws if it fails. */
  async call(hash: Hex, to: Hex, data: Hex): Promise<Hex> {
    const { vm, state, block } = await this.#openAfter(hash)
    await state.checkpoint()
    try {
      const { execResult } = await vm.evm.runCall({
        block: libraryBlock(block, vm.common),
        to: toAddress(to),
        data: fromHex(data),
        gasLimit: VIEW_CALL_GAS,
        skipNonceIncrement: true,
      })
      if (execResult.exceptionError) throw new Error(execResult.exceptionError.error)
      return toHex(execResult.returnValue)
    } finally {
      vm.evm.journal.cleanJournal()
      await state.revert()
    }
  }

  async #allocate(block: RpcBlock): Promise<Outcome> {
    const state = new OracleState(this.#nodes, this.#commonOf(block))
    const { root } = await state.transition(() => state.allocate(this.#genesis.alloc))
    return { kind: 'executed', fields: { stateRoot: root }, receipts: [], balances: new Map(), destroyedWei: 0n }
  }

  async #execute(block: RpcBlock, { block: parent, outcome }: { block: RpcBlock; outcome: Outcome }): Promise<Outcome> {
    if (outcome.kind === 'unknown') return outcome
    if (outcome.kind === 'invalid')
      return { kind: 'unknown', reason: `block ${Number(parent.number)} is invalid: ${outcome.reason}` }
    if (Number(block.number) !== Number(parent.number) + 1)
      throw new InvalidBlockError(`its parent is block ${Number(parent.number)}`)
    const parentRoot = outcome.fields.stateRoot
    const open = () => this.#open(block, parentRoot)
    const context = { genesis: this.#genesis, common: this.#commonOf(block), parent, parentRoot, open }
    return { kind: 'executed', ...(await executeBlock(block, context)) }
  }

  #commonOf(block: RpcBlock): Common {
    return commonOf(this.#genesis, forkOf(this.#genesis, block))
  }

  async #openAfter(hash: Hex) {
    const known = this.#blocks.get(hash)
    if (known?.outcome.kind !== 'executed') throw new Error(`the oracle has no state for block ${shortHex(hash)}`)
    return { ...(await this.#open(known.block, known.outcome.fields.stateRoot)), block: known.block }
  }

  async #open(block: RpcBlock, root: Hex): Promise<{ vm: VM; state: OracleState }> {
    const common = this.#commonOf(block)
    let machine = this.#machines.get(common)
    if (!machine) {
      const state = new OracleState(this.#nodes, common)
      machine = { state, vm: await createVM({ common, stateManager: state, blockchain: this.#ancestry }) }
      this.#machines.set(common, machine)
    }
    this.#current = block
    await machine.state.moveTo(root)
    return machine
  }

  readonly #ancestry: EVMMockBlockchainInterface = {
    getBlock: async (number) => {
      let block = this.#current
      while (block && Number(block.number) > number) block = this.#blocks.get(block.parentHash)?.block
      if (!block) throw new Error(`block ${number} is not among the ancestors`)
      const hash = fromHex(block.hash)
      return { hash: () => hash }
    },
    putBlock: async () => {},
    shallowCopy: () => this.#ancestry,
  }
}
