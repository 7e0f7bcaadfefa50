/** `500ms`, `20.512s`, `30m`: the spelling that scenario files accept. */
export function formatDuration(durationMs: number): string {
  const wholeMs = Math.round(durationMs)
  if (wholeMs < 1000) return `${wholeMs}ms`
  if (wholeMs % 3_600_000 === 0) return `${wholeMs / 3_600_000}h`
  if (wholeMs > 60_000 && wholeMs % 60_000 === 0) return `${wholeMs / 60_000}m`
  return `${wholeMs / 1000}s`
}
