import { count } from '../scenario/values.ts'

// Bounds that several steps share. Each refuses at once what no run could get through. A ceiling or a threshold that
// costs nothing has none, since a huge number is how a scenario says that it does not care.

const BLOCKS_MAX = 10_000_000
export const BLOCK_NUMBER_MAX = 1_000_000_000
/** Of a list that nothing else bounds. One of nodes can name each only once. */
export const ITEMS_MAX = 1000

export function countUpTo(max: number) {
  return count.refine((value) => value <= max, { error: ({ input }) => `${input} is above the limit of ${max}` })
}

export const blockCount = countUpTo(BLOCKS_MAX)
