import type { Hex } from '../../../base/hex.ts'
import type { StateView } from '../state/types.ts'
import type { NextBlock } from './next-block.ts'
import { type Entry, readSender, type SenderQueue } from './sender-queue.ts'

/** What the pool holds, with its indexes kept in step. It decides nothing. */
export class Contents {
  readonly #byHash = new Map<Hex, Entry>()
  readonly #queues = new Map<Hex, SenderQueue>()
  readonly #ready = new Set<SenderQueue>()
  /** The most that it has held on taking a transaction in. */
  readonly peaks = { count: 0, bytes: 0, ofOneSender: 0 }
  #bytes = 0
  #next: NextBlock

  constructor(next: NextBlock) {
    this.#next = next
  }

  get byHash(): ReadonlyMap<Hex, Entry> {
    return this.#byHash
  }

  /** None is empty. */
  get queues(): ReadonlyMap<Hex, SenderQueue> {
    return this.#queues
  }

  /** The queues whose first transaction could go into the next block. */
  get ready(): ReadonlySet<SenderQueue> {
    return this.#ready
  }

  get bytes(): number {
    return this.#bytes
  }

  get next(): NextBlock {
    return this.#next
  }

  insert(queue: SenderQueue, entry: Entry): void {
    queue.insert(entry)
    this.#byHash.set(entry.transaction.hash, entry)
    this.#bytes += entry.encoded.length
    this.#file(queue)
    const { peaks } = this
    peaks.count = Math.max(peaks.count, this.#byHash.size)
    peaks.bytes = Math.max(peaks.bytes, this.#bytes)
    peaks.ofOneSender = Math.max(peaks.ofOneSender, queue.entries.length)
  }

  remove(queue: SenderQueue, entry: Entry): void {
    queue.remove(entry)
    this.#forget(entry)
    this.#file(queue)
  }

  reencode(entry: Entry, encoded: Uint8Array): void {
    this.#bytes += encoded.length - entry.encoded.length
    entry.encoded = encoded
  }

  /** Reads a sender's account anew. Returns the transactions that left because their nonce is used. */
  reload(queue: SenderQueue, state: StateView): Entry[] {
    const used = queue.moveTo(readSender(state, queue.address))
    for (const entry of used) this.#forget(entry)
    this.#file(queue)
    return used
  }

  /** Reads no state, and looks only at each sender's first transaction. */
  judgeBy(next: NextBlock): void {
    this.#next = next
    for (const queue of this.#queues.values()) this.#file(queue)
  }

  #forget(entry: Entry): void {
    this.#byHash.delete(entry.transaction.hash)
    this.#bytes -= entry.encoded.length
  }

  #file(queue: SenderQueue): void {
    if (queue.entries.length > 0) this.#queues.set(queue.address, queue)
    else this.#queues.delete(queue.address)
    if (queue.hasExecutable(this.#next)) this.#ready.add(queue)
    else this.#ready.delete(queue)
  }
}
