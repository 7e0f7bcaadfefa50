/** How a program ended, worded for `Life.ended`. */
export function exitReason({ code, signal }: { code: number | null; signal: string | null }): string {
  return signal ? `it was killed by ${signal}` : `it exited with status ${code}`
}

/**
 * Whether a program that was sent SIGTERM ended badly. Ending by that signal, which a shell, a JVM or a container
 * reports as status 143, is as clean as status 0.
 */
export function isUncleanStop(reason: string): boolean {
  const [, status, signal] = /\b(?:status|code) (\d+)|\b(SIG[A-Z0-9]+)/.exec(reason) ?? []
  return !['0', '143', 'SIGTERM'].includes(status ?? signal ?? '0')
}
