import type { BlockRef } from '../../../base/beacon.ts'
import type { Hex } from '../../../base/hex.ts'
import type { Block, Signed } from './core/types.ts'
import type { Store } from './store.ts'

const LEAVES_NAMED = 8
/** A batch ends with the block that passes this. */
const BATCH_CHARACTERS = 256 * 1024

interface BranchRequest {
  tip: Hex
  /** The answer begins above the highest of these that lies under the tip. */
  known: BlockRef[]
  count: number
  /** Later blocks would only have to wait. */
  untilSlot?: number
}

/** Blocks by which another node can tell where its branch leaves ours. `last` is where its previous answer ended. */
export function knownBlocks({ choice }: Store, last?: Hex): BlockRef[] {
  const { tree } = choice
  const line = tree.lineTo(choice.head().point.root)
  const states = [last && tree.get(last), tree.anchor, ...[...tree.leaves].slice(-LEAVES_NAMED)]
  for (let depth = 1; depth <= line.length; depth *= 2) states.push(line.at(-depth))
  return [...new Set(states)].flatMap((state) => (state ? { number: state.point.number, root: state.point.root } : []))
}

/** Oldest first. None if the tip is unknown, or does not descend from the block that the asker has finalized. */
export function branchFor(store: Store, { tip, known, count, untilSlot }: BranchRequest): Signed<Block>[] {
  const line = store.lineTo(tip)
  const shared = known.toSorted((a, b) => b.number - a.number).find(({ number, root }) => line?.rootAt(number) === root)
  if (!line || !shared) return []
  const blocks: Signed<Block>[] = []
  for (let characters = 0; blocks.length < count && characters < BATCH_CHARACTERS; ) {
    const block = line.blockAt(shared.number + blocks.length + 1)
    if (!block || (untilSlot !== undefined && block.message.slot > untilSlot)) break
    blocks.push(block)
    characters += JSON.stringify(block).length
  }
  return blocks
}
