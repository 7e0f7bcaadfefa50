import type { Hex } from '../../base/hex.ts'
import type { EntryOf, LifecycleChange } from '../history/entries.ts'
import type { History } from '../history/history.ts'

const EMPTIES_POOL: readonly LifecycleChange[] = ['stopped', 'crashed', 'died', 'wiped']

/** What a sender needs to know, read from the history as it grows, so that sending takes no other call. */
export class ChainView {
  readonly #history: History
  readonly #nextNonces = new Map<Hex, number>()
  readonly #inclusions = new Map<Hex, EntryOf<'block'>>()
  readonly #lives = new Map<string, number>()
  #newest = { number: -1, baseFee: 0n }
  #readCount = 0

  constructor(history: History) {
    this.#history = history
  }

  /** Of the newest block; 0 before London. */
  baseFee(): bigint {
    this.#catchUp()
    return this.#newest.baseFee
  }

  /** The first nonce of this account that no block has used. */
  nextNonce(sender: Hex): number {
    this.#catchUp()
    return this.#nextNonces.get(sender) ?? 0
  }

  blockWith(transactionHash: Hex): EntryOf<'block'> | undefined {
    this.#catchUp()
    return this.#inclusions.get(transactionHash)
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
    for (const [hash, { block }] of this.#inclusions)
      if (!this.#history.block(block.hash)) this.#inclusions.delete(hash)
  }

  #catchUp(): void {
    const { entries } = this.#history
    while (this.#readCount < entries.length) {
      const entry = entries[this.#readCount++]
      if (entry?.type === 'block') this.#readBlock(entry)
      if (entry?.type === 'lifecycle' && EMPTIES_POOL.includes(entry.change))
        this.#lives.set(entry.node, (this.#lives.get(entry.node) ?? 0) + 1)
    }
  }

  #readBlock(entry: EntryOf<'block'>): void {
    const { number, baseFeePerGas = '0x0', transactions } = entry.block
    if (Number(number) > this.#newest.number) this.#newest = { number: Number(number), baseFee: BigInt(baseFeePerGas) }
    for (const { hash, from, nonce } of transactions) {
      this.#inclusions.set(hash, entry)
      this.#nextNonces.set(from, Math.max(this.#nextNonces.get(from) ?? 0, Number(nonce) + 1))
    }
  }
}
