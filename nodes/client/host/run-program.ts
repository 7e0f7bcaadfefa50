import { InputError } from '../../../base/errors.ts'
import { EXIT_STATUS } from './exit-status.ts'
import type { NodeFlags } from './flags.ts'
import type { Host } from './host.ts'
import { createLineWriter, createLog, printable } from './output.ts'
import { createTasks, type Tasks } from './tasks.ts'

const STDERR = 2
const STOP_DEADLINE_MS = 20_000
/** Under `npx` one Ctrl-C comes twice: from the terminal, and passed on by npm. */
const ECHO_MS = 500

type Closer = () => Promise<void>

export interface Surroundings {
  tasks: Tasks
  log: Host['log']
  /** What is opened last is closed first. */
  onStop(close: Closer): void
}

/** The life of the process: opens a node's parts, waits for a signal, closes them, and exits. */
export async function runProgram(
  flags: Pick<NodeFlags, 'log.level' | 'log.format'>,
  open: (surroundings: Surroundings) => Promise<void>,
): Promise<never> {
  const writeError = createLineWriter(STDERR)
  const log = createLog(writeError, flags)

  function fail(error: unknown): never {
    log('error', (error instanceof Error && error.stack) || String(error))
    return process.exit(EXIT_STATUS.failed)
  }

  function refuse({ message, details }: InputError): never {
    for (const line of [`error: ${message}`, ...details.map((detail) => `  ${detail}`)]) writeError(printable(line))
    return process.exit(EXIT_STATUS.badInput)
  }

  function force(reason: string): never {
    log('error', 'stopping by force', { reason })
    return process.exit(EXIT_STATUS.failed)
  }

  process.prependListener('uncaughtException', fail)
  // Heard from before the client loads: the first process of a container ignores a signal that it does not handle.
  const signalled = new Promise<void>((resolve) => {
    let first: { signal: NodeJS.Signals; atMs: number } | undefined
    for (const signal of ['SIGTERM', 'SIGINT'] as const)
      process.on(signal, () => {
        if (first?.signal === signal && performance.now() - first.atMs < ECHO_MS) return
        if (first) force(`a second signal, ${signal}`)
        first = { signal, atMs: performance.now() }
        log('info', 'stopping', { signal })
        setTimeout(() => force(`it did not stop in ${STOP_DEADLINE_MS / 1000}s`), STOP_DEADLINE_MS)
        resolve()
      })
  })

  const closers: Closer[] = []
  try {
    try {
      await open({ tasks: createTasks(fail), log, onStop: (close) => closers.push(close) })
      await signalled
    } finally {
      for (const close of closers.toReversed()) await close()
    }
    log('info', 'stopped')
  } catch (error) {
    if (error instanceof InputError) refuse(error)
    fail(error)
  }
  return process.exit(EXIT_STATUS.stopped)
}
