import type { Drafter, LoadKind } from './kind.ts'
import type { ChainTerms } from './terms.ts'

/** The one drafter of each kind that a run has used. */
export class Drafters {
  readonly #terms: ChainTerms
  readonly #started = new Map<LoadKind, Drafter>()

  constructor(terms: ChainTerms) {
    this.#terms = terms
  }

  of(kind: LoadKind): Drafter {
    const drafter = this.#started.get(kind) ?? kind.start(this.#terms, (other) => this.of(other))
    this.#started.set(kind, drafter)
    return drafter
  }

  usedKinds(): LoadKind[] {
    return [...this.#started.keys()]
  }
}
