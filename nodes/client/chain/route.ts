import type { Hex } from '../../../base/hex.ts'
import type { ChainReader, HashedBlock, HeadChange } from './types.ts'

export interface Route extends HeadChange {
  /** The newest block that both ends have in their chain. */
  ancestor: HashedBlock
}

type Blocks = Pick<ChainReader, 'head' | 'block'>

/** From the head to a stored block, or a child of one. It stops short where it would have to go below `floor`. */
export function routeTo(blocks: Blocks, target: HashedBlock, floor = 0): Route | undefined {
  const removed: HashedBlock[] = []
  const added: HashedBlock[] = []
  let from = blocks.head()
  let to = target
  while (from.hash !== to.hash) {
    if (Math.max(from.header.number, to.header.number) <= floor) return undefined
    if (to.header.number >= from.header.number) {
      added.push(to)
      const parent = blocks.block(to.header.parentHash)
      // Only a branch that left the chain under its finalized block is ever pruned.
      if (!parent) return undefined
      to = parent
    } else {
      removed.push(from)
      from = storedBlock(blocks, from.header.parentHash)
    }
  }
  return { ancestor: from, removed: removed.reverse(), added: added.reverse() }
}

/** For a block that another record names. */
export function storedBlock(blocks: Pick<Blocks, 'block'>, hash: Hex): HashedBlock {
  const block = blocks.block(hash)
  if (!block) throw new Error(`the disk lacks block ${hash}`)
  return block
}
