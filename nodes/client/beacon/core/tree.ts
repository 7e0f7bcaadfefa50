import type { Hex } from '../../../../base/hex.ts'
import type { State } from './types.ts'

/** The finalized block and all that descend from it, without their payloads. */
export class BlockTree {
  /** A parent comes before its children. */
  readonly #states = new Map<Hex, State>()
  readonly #leaves = new Set<State>()
  #anchor: State

  constructor(anchor: State) {
    this.#anchor = anchor
    this.add(anchor)
  }

  get anchor(): State {
    return this.#anchor
  }

  get leaves(): ReadonlySet<State> {
    return this.#leaves
  }

  get(root: Hex): State | undefined {
    return this.#states.get(root)
  }

  /** Parents first. */
  all(): State[] {
    return [...this.#states.values()]
  }

  add(state: State): void {
    const parent = this.get(state.parentRoot)
    if (parent) this.#leaves.delete(parent)
    this.#states.set(state.point.root, state)
    this.#leaves.add(state)
  }

  /** From the anchor up to this block. Empty if it is not here. */
  lineTo(root: Hex): State[] {
    const line = []
    for (let state = this.get(root); state; state = this.get(state.parentRoot)) line.push(state)
    return line.reverse()
  }

  /** A block counts as its own descendant. */
  descendsFrom(root: Hex, ancestor: Hex): boolean {
    return this.lineTo(root).some(({ point }) => point.root === ancestor)
  }

  /** Returns the blocks that are now on no possible chain. */
  finalize(anchor: State): State[] {
    const ancestors = new Set(this.lineTo(anchor.point.root))
    this.#anchor = anchor
    return this.#regrow().filter((state) => !ancestors.has(state))
  }

  /** Returns the block and its descendants. */
  remove(state: State): State[] {
    return this.#regrow(state)
  }

  #regrow(without?: State): State[] {
    const before = this.all()
    this.#states.clear()
    this.#leaves.clear()
    for (const state of before)
      if (state === this.#anchor || (state !== without && this.#states.has(state.parentRoot))) this.add(state)
    return before.filter(({ point }) => !this.#states.has(point.root))
  }
}
