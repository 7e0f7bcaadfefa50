import type { Hex } from '../../../base/hex.ts'

/** The decisions of lending that can be replaced. They see no cache, no guard and no event. */
export interface LeaseRules {
  /** Whether a lease goes on. Asked when it begins, and each time that one of its users has ended. */
  isStillHeld(users: { isPayloadRunning: boolean; tasksRunning: number }): boolean
  /** The block whose state a cache holds once a payload is over. Without one it is emptied before its next use. */
  labelAfter(outcome: { labelBefore: Hex | undefined; payload: Hex; isValid: boolean }): Hex | undefined
}

export const LEASE_RULES: LeaseRules = {
  isStillHeld: ({ isPayloadRunning, tasksRunning }) => isPayloadRunning || tasksRunning > 0,
  // A payload that failed may have filled the cache from another branch, and may have written its own changes.
  labelAfter: ({ payload, isValid }) => (isValid ? payload : undefined),
}
