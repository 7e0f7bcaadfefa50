/** A load makes up for this much delay and no more, so that an outage does not end in a flood. */
const ARREARS_MS_MAX = 250

/** When a load has to send next, having sent what was due at `dueAtMs`. */
export function nextDueAtMs(dueAtMs: number, { nowMs, tps }: { nowMs: number; tps: number }): number {
  return Math.max(dueAtMs, nowMs - ARREARS_MS_MAX) + 1000 / tps
}
