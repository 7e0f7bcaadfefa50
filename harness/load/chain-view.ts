import type { Hex } from '../../base/hex.ts'
import { endsProcess } from '../history/conditions.ts'
import type { Entry, EntryOf } from '../history/entries.ts'
import type { History } from '../history/history.ts'
import type { RpcBlock } from '../history/rpc-objects.ts'
import { Branches } from './branches.ts'
import { Custody } from './custody.ts'

/** What a sender needs to know, read from the history as it grows, so that sending takes no other call. */
export class ChainView {
  readonly #history: History
  /** Where a block that was recorded may not stay. */
  readonly #reorgs?: { branches: Branches; custody: Custody }
  readonly #unusedNonces = new Map<Hex, number>()
  readonly #inclusions = new Map<Hex, EntryOf<'block'>[]>()
  readonly #lives = new Map<string, number>()
  #highest?: RpcBlock
  #readCount = 0

  constructor(history: History, { canReorg }: { canReorg: boolean }) {
    this.#history = history
    if (canReorg) this.#reorgs = { branches: new Branches(), custody: new Custody(history) }
  }

  /** The top of the chain, or of the highest branch that a running node is on. */
  newest(): RpcBlock | undefined {
    this.#catchUp()
    return this.#reorgs ? this.#reorgs.branches.best.block : this.#highest
  }

  /** Of the newest block; 0 before London. */
  baseFee(): bigint {
    return BigInt(this.newest()?.baseFeePerGas ?? 0)
  }

  /** The first nonce of this account that no block has used, on any branch. */
  unusedNonce(sender: Hex): number {
    this.#catchUp()
    return this.#unusedNonces.get(sender) ?? 0
  }

  /** The account's nonce after the newest block. A reorg can lower it. */
  nextNonce(sender: Hex): number {
    const final = this.finalNonce(sender)
    return Math.max(final, this.#reorgs?.branches.best.nonces.get(sender) ?? 0)
  }

  /** The account's nonce after the newest block that no reorg can undo. */
  finalNonce(sender: Hex): number {
    const unused = this.unusedNonce(sender)
    return this.#reorgs ? (this.#reorgs.branches.finalized.nonces.get(sender) ?? 0) : unused
  }

  /** Under proof of stake, only a block that a running node has in its chain now. */
  blockWith(transactionHash: Hex): EntryOf<'block'> | undefined {
    this.#catchUp()
    return this.#inclusions
      .get(transactionHash)
      ?.findLast(({ block }) => this.#reorgs?.branches.isStanding(block) ?? true)
  }

  /** Under proof of stake: who answers for a transaction with this nonce, and whether any chain has had one. */
  custodyOf(sender: Hex, nonce: number): { holders: string[]; wasIncluded: boolean } | undefined {
    this.#catchUp()
    const use = this.#reorgs?.custody.uses.of(sender, nonce)
    if (!this.#reorgs || !use) return undefined
    return { holders: this.#reorgs.custody.holdersOf(use.candidates), wasIncluded: use.blockNumber !== undefined }
  }

  /** A number that changes whenever the node loses its pool. */
  lifeOf(node: string): number {
    this.#catchUp()
    return this.#lives.get(node) ?? 0
  }

  /** Takes in what it needs before `trim` removes entries, so that nonces go on from blocks that are forgotten. */
  trimHistory(trim: () => void): void {
    this.#catchUp()
    trim()
    this.#readCount = this.#history.entries.length
    for (const [hash, entries] of this.#inclusions)
      if (!entries.some(({ block }) => this.#history.block(block.hash))) this.#inclusions.delete(hash)
    this.#reorgs?.branches.forget()
    this.#reorgs?.custody.forget((sender) => this.finalNonce(sender))
  }

  #catchUp(): void {
    const { entries } = this.#history
    while (this.#readCount < entries.length) {
      const entry = entries[this.#readCount++]
      if (entry) this.#read(entry)
    }
  }

  #read(entry: Entry): void {
    this.#reorgs?.branches.apply(entry)
    this.#reorgs?.custody.apply(entry)
    if (entry.type === 'lifecycle' && endsProcess(entry.change))
      this.#lives.set(entry.node, (this.#lives.get(entry.node) ?? 0) + 1)
    if (entry.type !== 'block') return
    const { block } = entry
    if (Number(block.number) > Number(this.#highest?.number ?? -1)) this.#highest = block
    for (const { hash, from, nonce } of block.transactions) {
      this.#inclusions.set(hash, [...(this.#inclusions.get(hash) ?? []), entry])
      this.#unusedNonces.set(from, Math.max(this.#unusedNonces.get(from) ?? 0, Number(nonce) + 1))
    }
  }
}
