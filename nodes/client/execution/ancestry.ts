import type { Hex } from '../../../base/hex.ts'
import type { Header } from '../chain/types.ts'

/** The hash of an earlier block, by its number, as BLOCKHASH asks for it. */
export type AncestorHashes = (number: number) => Hex
/** The ancestors of the block that is being run. */
export type Ancestry = (header: Header) => AncestorHashes

/** Follows parent links and never the canonical index, so that it is right on any branch. */
export function createAncestry(blocks: { header(hash: Hex): Header | undefined }): Ancestry {
  return (header) => {
    const newestFirst = [header.parentHash]
    let oldest = header.parentHash
    return (number) => {
      const depth = header.number - 1 - number
      while (newestFirst.length <= depth) {
        const ancestor = blocks.header(oldest)
        if (!ancestor) throw new Error(`ancestor ${oldest} of block ${header.number} is missing`)
        oldest = ancestor.parentHash
        newestFirst.push(oldest)
      }
      const hash = newestFirst[depth]
      if (!hash) throw new RangeError(`block ${number} is no ancestor of block ${header.number}`)
      return hash
    }
  }
}
