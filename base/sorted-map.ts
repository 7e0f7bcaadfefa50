import { createRequire } from 'node:module'
import type btree from 'sorted-btree'

// Node and bundlers disagree on what the default import of this CommonJS package is.
export const SortedMap: typeof btree.default = createRequire(import.meta.url)('sorted-btree').default
export type SortedMap<Key, Value> = btree.default<Key, Value>
