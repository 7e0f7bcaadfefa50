import { InputError } from '../../../base/errors.ts'
import { EXIT_STATUS } from './exit-status.ts'
import type { NodeFlags } from './flags.ts'
import { createLineWriter, createLog, printable } from './output.ts'
import type { StartClient } from './start-node.ts'
import { createTasks } from './tasks.ts'

const STDOUT = 1
const STDERR = 2
const STOP_DEADLINE_MS = 20_000
/** Under `npx` one Ctrl-C comes twice: from the terminal, and passed on by npm. */
const ECHO_MS = 500

/** The life of the process: starts the node, waits for a signal, stops the node, and exits. */
export async function runNode(flags: NodeFlags, start?: StartClient): Promise<never> {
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

  try {
    const { startNode } = await import('./start-node.ts')
    const writeEvent = flags.events ? createLineWriter(STDOUT) : undefined
    const node = await startNode(flags, { tasks: createTasks(fail), log, writeEvent, start })
    await signalled
    await node.stop()
    log('info', 'stopped')
  } catch (error) {
    if (error instanceof InputError) refuse(error)
    fail(error)
  }
  return process.exit(EXIT_STATUS.stopped)
}
