import type { Drafter, LoadKind } from './kind.ts'
import type { ChainTerms } from './terms.ts'

/** The one drafter of each kind that a run has used. */
export class Drafters {
  readonly #terms: ChainTerms
  readonly #started = new Map<LoadKind, Drafter>()
  readonly #variables?: ReadonlyMap<string, string>

  constructor(terms: ChainTerms, variables?: ReadonlyMap<string, string>) {
    this.#variables = variables
    this.#terms = terms
  }

  /** Its drafts have the gas that this network needs. */
  of(kind: LoadKind): Drafter {
    const drafter = this.#start(kind)
    return (sender, random) => {
      const draft = drafter(sender, random)
      return { ...draft, gas: draft.gas * this.#terms.gasFactor }
    }
  }

  usedKinds(): LoadKind[] {
    return [...this.#started.keys()]
  }

  #start(kind: LoadKind): Drafter {
    const drafter = this.#started.get(kind) ?? kind.start(this.#terms, (other) => this.#start(other), this.#variables)
    this.#started.set(kind, drafter)
    return drafter
  }
}
