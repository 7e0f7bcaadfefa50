/** How a program ended, worded for `Life.ended`. */
export function exitReason({ code, signal }: { code: number | null; signal: string | null }): string {
  return signal ? `it was killed by ${signal}` : `it exited with status ${code}`
}

export const KILLED = exitReason({ code: null, signal: 'SIGKILL' })

/** Ending by SIGTERM itself, which a shell, a JVM or a container reports as status 143, is as clean as status 0. */
const CLEAN_STOPS = [
  { code: 0, signal: null },
  { code: 143, signal: null },
  { code: null, signal: 'SIGTERM' },
].map(exitReason)

/** Whether a program that was sent SIGTERM ended badly, by the words of `exitReason`. */
export function isUncleanStop(reason: string): boolean {
  return !CLEAN_STOPS.includes(reason)
}
