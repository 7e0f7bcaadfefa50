import type { Terminal } from './terminal.ts'

const INTERRUPTS = ['SIGINT', 'SIGTERM'] as const
/** `npx` passes on the Ctrl-C that the terminal has already sent to the whole group. */
const ECHO_MS_MAX = 300

export interface Interrupts {
  /** The first Ctrl-C or SIGTERM: time to clean up. */
  signal: AbortSignal
  /** The second: the clean-up is not waited for. */
  giveUp: AbortSignal
}

/** While `work` is under way, Ctrl-C and SIGTERM go to it and do not end the process. */
export async function withInterrupts<T>(terminal: Terminal, work: (interrupts: Interrupts) => Promise<T>): Promise<T> {
  const [first, second] = [new AbortController(), new AbortController()]
  let firstAtMs: number | undefined
  function interrupt(): void {
    firstAtMs ??= performance.now()
    if (performance.now() - firstAtMs > ECHO_MS_MAX) second.abort()
    else first.abort()
  }
  for (const signal of INTERRUPTS) terminal.on(signal, interrupt)
  try {
    return await work({ signal: first.signal, giveUp: second.signal })
  } finally {
    for (const signal of INTERRUPTS) terminal.off(signal, interrupt)
  }
}
