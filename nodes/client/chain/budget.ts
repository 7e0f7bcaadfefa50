import type { Clock } from '../host/host.ts'
import type { TransactionSource } from './types.ts'

interface BudgetedSource extends TransactionSource {
  /** Whether the time ran out while transactions were left. */
  wasCutShort(): boolean
}

/**
 * A block that takes longer than a round or a slot to build and check is never decided, and the next is larger still.
 * The time counts from the first transaction, so that even the slowest node includes one.
 */
export function withinBudget(source: TransactionSource, clock: Clock, budgetMs: number): BudgetedSource {
  let deadlineMs: number | undefined
  let wasCutShort = false
  return {
    next() {
      deadlineMs ??= clock.monotonicMs() + budgetMs
      const next = source.next()
      wasCutShort = next !== undefined && clock.monotonicMs() > deadlineMs
      return wasCutShort ? undefined : next
    },
    skipSender: () => source.skipSender(),
    wasCutShort: () => wasCutShort,
  }
}
