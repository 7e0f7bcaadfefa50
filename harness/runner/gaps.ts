import { formatDuration } from '../../base/duration.ts'
import type { Problem } from '../../reports/report.ts'
import type { History } from '../history/history.ts'
import type { Journal } from './journal.ts'

const BEAT_MS = 1000
const LATENESS_TOLERATED_MS = 3000

/** In real time the harness can be held up itself: by Ctrl-Z, a debugger or an overloaded machine. */
export async function recordGaps(
  journal: Pick<Journal, 'nowMs' | 'sleep' | 'record'>,
  signal: AbortSignal,
): Promise<void> {
  while (!signal.aborted) {
    const beganMs = journal.nowMs()
    await journal.sleep(BEAT_MS, signal)
    const durationMs = Math.round(journal.nowMs() - beganMs)
    if (durationMs > BEAT_MS + LATENESS_TOLERATED_MS) journal.record({ type: 'gap', durationMs })
  }
}

/** A step that fails after the harness has lost some of its time says nothing against the network. */
export function allowForGaps(problem: Problem, history: History): Problem {
  const { verdict, step, atMs = 0, details = [] } = problem
  const began = history
    .all('step')
    .findLast((entry) => entry.phase === 'began' && entry.text === step && entry.atMs <= atMs)
  // The deadline and the beat are overdue together, and either can fire first.
  const gap =
    began && history.all('gap').find((entry) => entry.atMs > began.atMs && entry.atMs - entry.durationMs < atMs)
  if (verdict !== 'fail' || !gap) return problem
  const excuse = `chainquake itself was held up for ${formatDuration(gap.durationMs)} during this step`
  return { ...problem, verdict: 'inconclusive', details: [excuse, ...details] }
}
