import type { Hex } from '../../base/hex.ts'
import type { BlockId } from './entries.ts'
import type { History } from './history.ts'
import type { Heads } from './served-facts.ts'

/** The chain of a node while it was being read: it held all up to `owedHeight` throughout, and nothing above `head`. */
export class ServedBranch {
  readonly head: BlockId
  readonly owedHeight: number
  readonly #history: History
  readonly #newestFirst: Hex[]

  /** Undefined if the reading raced: the head did anything but grow, or the history cannot show that it did not. */
  static during(history: History, { before, between, after }: Heads): ServedBranch | undefined {
    const branch = new ServedBranch(history, after, before.number)
    const growth = new Set<Hex | undefined>()
    for (let number = after.number; number > before.number; number--) growth.add(branch.hashAt(number))
    return branch.holds(before) && between.every((hash) => growth.has(hash)) ? branch : undefined
  }

  constructor(history: History, head: BlockId, owedHeight = head.number) {
    this.#history = history
    this.head = head
    this.owedHeight = owedHeight
    this.#newestFirst = [head.hash]
  }

  /** Undefined above the head, and below a block that was not recorded. */
  hashAt(number: number): Hex | undefined {
    const hashes = this.#newestFirst
    const depth = this.head.number - number
    for (let oldest = hashes.at(-1); oldest && number >= 0 && hashes.length <= depth; ) {
      oldest = this.#history.block(oldest)?.block.parentHash
      if (oldest) hashes.push(oldest)
    }
    return hashes[depth]
  }

  /** Undefined if the history cannot tell. */
  holds({ number, hash }: BlockId): boolean | undefined {
    if (number > this.head.number) return false
    const own = this.hashAt(number)
    return own && own === hash
  }

  owes(block: BlockId): boolean {
    return block.number <= this.owedHeight && this.holds(block) === true
  }
}
