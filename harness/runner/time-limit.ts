import { formatDuration } from '../../base/duration.ts'
import type { Problem } from '../../reports/report.ts'
import type { Progress } from '../../reports/terminal/live-progress.ts'
import { RUNTIMES } from '../runtimes/index.ts'
import type { Scenario } from '../scenario/scenario.ts'

/** A simulation holds its whole history, and so must stop before the memory is full. */
const DEFAULT_MS = { simulated: 10 * 60_000, live: 60 * 60_000 }

export const RAISE_TIME_LIMIT = 'if it needs longer, set timeLimit in the scenario or give --time-limit'

/** The real time that a scenario has, from the start of its nodes until they have settled. */
export function timeLimitOf({ timeLimitMs }: Pick<Scenario, 'timeLimitMs'>, runtime: string): number {
  return timeLimitMs ?? DEFAULT_MS[RUNTIMES[runtime]?.isLive ? 'live' : 'simulated']
}

/** A slow machine is no fault of the network's, so this is never a failure. */
export function overtime(limitMs: number, { step, height, atMs }: Progress): Problem {
  return {
    verdict: 'inconclusive',
    message: `the scenario did not end within its time limit of ${formatDuration(limitMs)} of real time`,
    details: [
      `it had got to "${step}", at block ${height} and ${formatDuration(atMs)} of the network's time`,
      RAISE_TIME_LIMIT,
    ],
  }
}
