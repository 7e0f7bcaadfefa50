import { type Hex, shortHex } from '../../../base/hex.ts'
import type { BlockReader, HeadMove } from './block-store.ts'
import { ForkChoiceError } from './errors.ts'
import { type Route, routeTo } from './route.ts'
import type { ForkChoice, HashedBlock } from './types.ts'

/** Which block is finalized once a fork choice has named one. Both are on the new head's chain. */
export type ChooseFinalized = (last: HashedBlock | undefined, named: HashedBlock) => HashedBlock

/** A consensus node that has restarted can name an older block than it did before. Finality is never taken back. */
export const keepNewestFinalized: ChooseFinalized = (last, named) =>
  last && last.header.number > named.header.number ? last : named

/** What a fork choice would change. Throws `ForkChoiceError` for one that cannot be followed. */
export function planMove(blocks: BlockReader, choice: ForkChoice, chooseFinalized: ChooseFinalized): HeadMove {
  const head = known(blocks, choice.head, 'head')
  const route = routeAboveFinalized(blocks, head)
  const { ancestor, added } = route

  function isOnNewChain({ hash, header }: HashedBlock): boolean {
    const above = header.number - ancestor.header.number
    return (above > 0 ? added[above - 1]?.hash : blocks.hashAt(header.number)) === hash
  }

  function checkpoint(role: 'safe' | 'finalized'): HashedBlock | undefined {
    const hash = choice[role]
    if (hash && isPrunedAncestor(blocks, hash)) return undefined
    const block = hash && known(blocks, hash, role)
    if (block && !isOnNewChain(block))
      throw new ForkChoiceError(`the ${role} ${describe(block)} is not in the chain of the head, ${describe(head)}`)
    return block
  }

  const named = checkpoint('finalized')
  const finalized = named ? chooseFinalized(blocks.finalized(), named) : blocks.finalized()
  let safe = checkpoint('safe') ?? blocks.safe()
  // The ancestors of a safe block are safe, and so is a finalized one.
  if (safe && !isOnNewChain(safe)) safe = ancestor
  if (safe && finalized && safe.header.number < finalized.header.number) safe = finalized
  return { head, safe, finalized, change: { removed: route.removed, added } }
}

/** It is older than the finalized block, so naming it changes nothing. */
function isPrunedAncestor(blocks: BlockReader, hash: Hex): boolean {
  const header = blocks.block(hash) ? undefined : blocks.header(hash)
  return header !== undefined && blocks.hashAt(header.number) === hash
}

function routeAboveFinalized(blocks: BlockReader, head: HashedBlock): Route {
  const floor = blocks.finalized()?.header.number
  const route = routeTo(blocks, head, floor)
  if (route) return route
  throw new ForkChoiceError(`the head, ${describe(head)}, does not descend from the finalized block ${floor}`)
}

function known(blocks: BlockReader, hash: Hex, role: keyof ForkChoice): HashedBlock {
  const block = blocks.block(hash)
  if (!block) throw new ForkChoiceError(`the ${role} block ${shortHex(hash)} is not known to this node`)
  return block
}

function describe({ header, hash }: HashedBlock): string {
  return `block ${header.number} (${shortHex(hash)})`
}
