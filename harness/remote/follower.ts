import type { Hex } from '../../base/hex.ts'
import type { Fact } from '../history/entries.ts'
import type { Copy, CopyReader } from './copy-reader.ts'

/** How far back a reorg is followed. Deeper ones are taken to begin there. */
export const REMEMBERED_BLOCKS = 4096
/** One URL can stand for several nodes, and the highest of their heads must not be taken for progress. */
const FIRST_LOOKS = 8

type Header = NonNullable<Copy['parent']>

/** Reads one endpoint's chain in order, and goes back where that chain has changed. */
export class Follower {
  readonly name: string
  readonly #reader: CopyReader
  readonly #record: (fact: Fact) => void
  readonly #from: number
  readonly #hashes = new Map<number, Hex>()
  #parent?: Header
  #next: number
  /** The number of its head at the last look. */
  head?: number

  constructor(name: string, reader: CopyReader, { from, record }: { from: number; record: (fact: Fact) => void }) {
    this.name = name
    this.#reader = reader
    this.#record = record
    this.#from = from
    this.#next = from
  }

  /** The number of the first block that it has yet to read. */
  get next(): number {
    return this.#next
  }

  /** Records its head and its finalized block, and notices if what was read is no longer its chain. */
  async look(): Promise<void> {
    const finalized = (await this.#reader.header('finalized')).value
    let head = await this.#reader.header('latest')
    for (let count = 1; this.head === undefined && head.value && count < FIRST_LOOKS; count++) {
      const other = await this.#reader.header('latest')
      if (Number(other.value?.number) > Number(head.value.number)) head = other
    }
    if ('lack' in head)
      return this.#record({ type: 'silent', node: this.name, reason: `eth_getBlockByNumber: ${head.reason}` })
    const idOf = ({ number, hash }: Header) => ({ number: Number(number), hash })
    const atFinalized = finalized && (await this.#reader.header(Number(finalized.number))).value
    this.head = Number(head.value.number)
    await this.#rewind()
    this.#record({
      type: 'tip',
      node: this.name,
      head: idOf(head.value),
      finalized: finalized && idOf(finalized),
      isFinalizedCanonical: atFinalized && atFinalized.hash === finalized?.hash,
    })
  }

  /** Records the hash of its block at a height outside the range, if it has one. */
  async claim(number: number): Promise<void> {
    const header = (await this.#reader.header(number)).value
    if (header) this.#record({ type: 'claim', node: this.name, number, hash: header.hash })
  }

  /** Reads up to `to`, or to its head if that is lower. What it has pruned is passed over at once, up to `last`. */
  async advance(to: number, last: number): Promise<void> {
    for (let look = 0; this.#next <= Math.min(to, this.head ?? -1); ) {
      const number = this.#next
      const answer = await this.#reader.read(number)
      if (answer === 'moved') {
        if (await this.#reader.looksAgain(['moved'], look++)) continue
        await this.#passOver({ lack: 'refused', reason: 'its header and its body are of different blocks' }, last)
      } else if ('lack' in answer) {
        if (!(await this.#passOver(answer, last))) return
      } else {
        // A parent that differs is a reorg, unless the endpoint keeps serving the old one too.
        const isStray = this.#parent !== undefined && answer.value.block.parentHash !== this.#parent.hash
        if (isStray && (await this.#rewind())) return
        if (isStray && (await this.#reader.looksAgain(['parent'], look++))) continue
        if (isStray && !(await this.#reader.header(number - 1)).value) this.#parent = undefined
        await this.#take(answer.value)
      }
      look = 0
    }
  }

  async #take(copy: Copy): Promise<void> {
    const { number, block } = copy
    const below = number > 0 && !this.#parent ? (await this.#reader.header(number - 1)).value : undefined
    // Read after the block, so if it is another than its parent, that can be a reorg.
    const parent = this.#parent ?? (below?.hash === block.parentHash ? below : undefined)
    this.#record({ ...copy, parent })
    const { transactions: _, ...header } = block
    this.#parent = header
    this.#hashes.set(number, block.hash)
    this.#hashes.delete(number - REMEMBERED_BLOCKS)
    this.#next = number + 1
  }

  /** False if the block is missing only because the head has moved below it. */
  async #passOver({ lack, reason }: { lack: string; reason: string }, to: number): Promise<boolean> {
    const from = this.#next
    this.head = Number((await this.#reader.header('latest')).value?.number ?? this.head)
    if (this.head < from) return false
    // What is pruned is all below some block. Older nodes answer null for it.
    const isFirst = [...this.#hashes.keys()].every((number) => number === 0)
    const isPruned = isFirst && (lack === 'pruned' || (lack === 'absent' && from < this.head))
    const last = isPruned ? await this.#lastUnserved(from, Math.min(to, this.head)) : from
    this.#record({ type: 'unserved', node: this.name, from, to: last, isPruned, reason })
    this.#parent = undefined
    this.#next = last + 1
    return true
  }

  async #lastUnserved(unserved: number, to: number): Promise<number> {
    let [low, high] = [unserved, to + 1]
    while (high - low > 1) {
      const middle = Math.floor((low + high) / 2)
      if (await this.#reader.hasBody(middle)) high = middle
      else low = middle
    }
    return low
  }

  /** Whether blocks that were read have been replaced. One that it merely lacks now says nothing: it may only trail. */
  async #rewind(): Promise<boolean> {
    const top = Math.min(this.#next - 1, this.head ?? -1)
    let [number, ancestor] = [top, undefined as Header | undefined]
    for (; this.#hashes.has(number); number--) {
      ancestor = (await this.#reader.header(number)).value
      if (!ancestor || ancestor.hash === this.#hashes.get(number)) break
      ancestor = undefined
    }
    if (number === top) return false
    const depth = this.#next - 1 - number
    for (let left = number + 1; left < this.#next; left++) this.#hashes.delete(left)
    this.#record({ type: 'reorg', node: this.name, ancestor: { number, hash: ancestor?.hash ?? '0x' }, depth })
    this.#parent = ancestor
    this.#next = Math.max(this.#from, number + 1)
    return true
  }
}
