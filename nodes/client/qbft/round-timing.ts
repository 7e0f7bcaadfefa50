import type { Schedule } from './schedule.ts'

export interface RoundTiming {
  timeoutMs(round: number): number
  /** How many validators must have asked for a round above 0, or a later one, before its timer starts. */
  askersNeeded(quorum: number): number
  readonly resendMs: number
}

/** The longest delay that a real timer takes. */
const DELAY_MS_MAX = 0x7fff_ffff

/**
 * Under a capped timer, validators in different rounds would advance at one speed and never meet. So whoever is
 * ahead waits for a quorum, as in PBFT, and rounds do not climb while there is none.
 */
export function createRoundTiming(schedule: Pick<Schedule, 'requestTimeoutMs' | 'requestTimeoutMsMax'>): RoundTiming {
  const capMs = Math.min(schedule.requestTimeoutMsMax, DELAY_MS_MAX)
  const firstMs = Math.min(schedule.requestTimeoutMs, capMs)
  return {
    timeoutMs: (round) => Math.min(firstMs * (1 << Math.min(round, 30)), capMs),
    askersNeeded: (quorum) => quorum,
    resendMs: firstMs,
  }
}
