/** How many of its newest blocks a node keeps things for. A node without one is an archive. */
export interface Retention {
  state: number
  /** Bodies and receipts. At least `state`; without it they all stay. */
  blocks?: number
}

/** A peer that is a few blocks behind must still find them. */
export const RETENTION_MIN = 8
/** The JSON-RPC error of EIP-4444. */
export const PRUNED_HISTORY = 4444

/** State is of no use without its block, so `blocks` alone bounds both. Gives a flaw as text. */
export function retentionOf({ state, blocks }: Partial<Retention>): Retention | string | undefined {
  const shorter = state ?? blocks
  if (shorter === undefined) return undefined
  if (shorter > (blocks ?? shorter)) return `the state of ${state} blocks cannot be kept with only ${blocks} blocks`
  return { state: shorter, blocks }
}
