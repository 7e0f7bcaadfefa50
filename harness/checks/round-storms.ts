import { formatDuration } from '../../base/duration.ts'
import type { Violation } from '../../reports/report.ts'
import type { Entry } from '../history/entries.ts'

/** A round lasts a second or more, and a validator that is behind skips to where the others are in one step. */
const ROUNDS_MAX = 50
const WINDOW_MS = 5000

/** Takes a history's entries in order, and objects at one that shows a validator racing through rounds. */
export function watchForRoundStorms(): (entry: Entry) => Violation | undefined {
  const enteredAtMs = new Map<string, number[]>()
  return (entry) => {
    if (entry.type !== 'event' || entry.event.type !== 'round') return undefined
    const { node, atMs, event } = entry
    const times = [...(event.round === 0 ? [] : (enteredAtMs.get(node) ?? [])).slice(-ROUNDS_MAX + 1), atMs]
    const tookMs = atMs - (times[0] ?? atMs)
    const isStorm = times.length === ROUNDS_MAX && tookMs < WINDOW_MS
    enteredAtMs.set(node, isStorm ? [] : times)
    if (!isStorm) return undefined
    const message = `${node} raced through ${ROUNDS_MAX} rounds in ${formatDuration(tookMs)}, up to round ${event.round}: no proposal can get through`
    return { message, node, block: event.height, atMs }
  }
}
