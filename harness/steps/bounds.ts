import { count } from '../scenario/values.ts'

// Bounds that several steps share. Each is far above any real use: it is there to refuse an absurd value at once.

export const BLOCKS_MAX = 10_000_000
export const BLOCK_NUMBER_MAX = 1_000_000_000
/** Of a list that nothing else bounds. One of nodes can name each only once. */
export const ITEMS_MAX = 1000

export function countUpTo(max: number) {
  return count.refine((value) => value <= max, { error: ({ input }) => `${input} is above the limit of ${max}` })
}

export const blockCount = countUpTo(BLOCKS_MAX)
