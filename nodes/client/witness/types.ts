import type { Hex } from '../../../base/hex.ts'
import type { StateChanges } from '../state/types.ts'

/** What executing a block needs to know of the time before it. */
export interface Footprint {
  /** The accounts that it reads or writes, each with such slots, whether they exist or not. */
  keys: Map<Hex, Hex[]>
  /** Of the code that it reads, apart from what it has deployed by then. */
  codeHashes: Hex[]
  /** How far back BLOCKHASH reaches, where the parent is 1. Never less than that. */
  ancestorCount: number
  /** All that has changed since the parent, for each state root: the block's, and before Byzantium each receipt's. */
  changesByRoot: StateChanges['accounts'][]
}

/** As `debug_executionWitness` gives it. */
export interface Witness {
  /** RLP nodes of the account trie and the storage tries, sorted. */
  state: Hex[]
  /** Sorted. */
  codes: Hex[]
  /** RLP, oldest first, up to the parent. */
  headers: Hex[]
}
