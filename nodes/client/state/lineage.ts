import type { Hex } from '../../../base/hex.ts'
import type { StateBase } from './base.ts'
import { StateError } from './errors.ts'
import type { StoredBlock, Versions } from './versions.ts'

/** A block's ancestors by number. It holds until the base moves. */
interface Lineage {
  /** The number of the newest ancestor that it has in common with the base block. */
  fork: number
  hashAt(number: number): Hex
}

interface Branch {
  fork: number
  /** From `fork + 1` up. Lineages share it, so it only ever grows at its end. */
  hashes: Hex[]
}

/** Make a new one when the base moves. It remembers the last branch, so a long one is not walked again for each block. */
export function createLineages(versions: Versions, base: StateBase): (block: StoredBlock) => Lineage {
  let last: Branch = { fork: 0, hashes: [] }

  const isOnLast = ({ number, hash }: StoredBlock) => last.hashes[number - last.fork - 1] === hash

  function branchOf(block: StoredBlock): Branch {
    const unseen: Hex[] = []
    let at = block
    for (; !isOnLast(at) && base.hashAt(at.number) !== at.hash; at = versions.demand(at.parentHash))
      unseen.push(at.hash)
    if (unseen.length === 0) return isOnLast(at) ? last : { fork: at.number, hashes: [] }

    const shared = at.number - last.fork
    if (!isOnLast(at)) last = { fork: at.number, hashes: [] }
    else if (shared < last.hashes.length) last = { fork: last.fork, hashes: last.hashes.slice(0, shared) }
    for (const hash of unseen.reverse()) last.hashes.push(hash)
    return last
  }

  return (block) => {
    const { fork, hashes } = branchOf(block)
    return {
      fork,
      hashAt(number) {
        const hash = number > fork ? hashes[number - fork - 1] : base.hashAt(number)
        if (!hash) throw new StateError(`block ${block.number} (${block.hash}) has no ancestor at ${number}`)
        return hash
      },
    }
  }
}
