import type { Hex } from '../../../../base/hex.ts'
import type { Signed } from '../messages.ts'

/**
 * The prepares or the commits of a height. Each author has one place in the current round, and one for the highest
 * later round that it has voted in, so it can crowd out nobody but itself.
 */
export class Votes<Vote extends Signed & { digest: Hex }> {
  #round = 0
  readonly #current = new Map<Hex, Vote>()
  readonly #later = new Map<Hex, Vote>()

  /** Only an author's first vote in a round counts. */
  add(vote: Vote): void {
    if (vote.round === this.#round && !this.#current.has(vote.author)) this.#current.set(vote.author, vote)
    else if (vote.round > (this.#later.get(vote.author)?.round ?? this.#round)) this.#later.set(vote.author, vote)
  }

  enter(round: number): void {
    const waiting = [...this.#later.values()]
    this.#round = round
    this.#current.clear()
    this.#later.clear()
    for (const vote of waiting) this.add(vote)
  }

  /** In the current round, in order of arrival. */
  matching(digest: Hex): Vote[] {
    return [...this.#current.values()].filter((vote) => vote.digest === digest)
  }

  authors(): Hex[] {
    return [...this.#current.keys()]
  }
}
