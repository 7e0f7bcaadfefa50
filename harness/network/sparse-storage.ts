import { type Hex, toWord } from '../../base/hex.ts'

/**
 * Slots chosen for the first nibbles of their hashes, which the comments give. Each lone slot shares a two-child branch
 * of the trie with one other node. Clearing it moves that node up, although nothing ever reads a slot below it.
 */
const CLUSTERS = [
  // 00, beside the leaf 01
  { lone: 480, neighbours: [11] },
  // 10, beside a branch of 110 and 111
  { lone: 257, neighbours: [12_667, 13_691] },
  // 20, beside an extension to a branch of 21a0 and 21a1
  { lone: 485, neighbours: [19_603, 62_680] },
]

export const LONE_SLOTS = CLUSTERS.map(({ lone }) => lone)

/** At genesis, when all are set. */
export function sparseStorage(): Map<Hex, bigint> {
  return new Map(CLUSTERS.flatMap(({ lone, neighbours }) => [lone, ...neighbours]).map((slot) => [toWord(slot), 1n]))
}
