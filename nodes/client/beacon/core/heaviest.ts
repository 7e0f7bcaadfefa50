import type { Hex } from '../../../../base/hex.ts'
import type { BlockTree } from './tree.ts'
import type { State } from './types.ts'

/** From `start`, goes on to the child with the most votes at or above it, until there is none. */
export function heaviestLeaf(tree: BlockTree, start: State, votes: readonly Hex[]): State {
  const weights = new Map<Hex, number>()
  const weightOf = (root: Hex) => weights.get(root) ?? 0
  for (const root of votes) weights.set(root, weightOf(root) + 1)

  // A tie is settled by the two children alone. Nothing that either side adds later can turn it.
  const beats = ({ point: a }: State, { point: b }: State) =>
    (weightOf(a.root) - weightOf(b.root) || b.slot - a.slot || (a.root < b.root ? 1 : -1)) > 0

  const bestChildren = new Map<Hex, State>()
  for (const state of tree.all().reverse()) {
    const { parentRoot, point } = state
    weights.set(parentRoot, weightOf(parentRoot) + weightOf(point.root))
    const rival = bestChildren.get(parentRoot)
    if (!rival || beats(state, rival)) bestChildren.set(parentRoot, state)
  }

  let leaf = start
  for (let next: State | undefined = start; next; next = bestChildren.get(next.point.root)) leaf = next
  return leaf
}
