import { FutureBlockError } from '../chain/errors.ts'
import { DiskError, type Host } from '../host/host.ts'
import type { Scope } from './scope.ts'

const RETRY_MS = 200

/** Runs `work` until it gets past a failing disk or a slow clock, or until its scope closes. */
export function keepTrying(
  host: Pick<Host, 'spawn' | 'log'>,
  scope: Scope,
  what: string,
  work: () => Promise<void>,
): void {
  let warned = false
  async function attempt(): Promise<void> {
    if (!scope.isOpen()) return
    try {
      await work()
    } catch (error) {
      // When the head has moved or the node is stopping, work that was under way can fail in any manner.
      if (!scope.isOpen()) return
      if (!(error instanceof DiskError || error instanceof FutureBlockError)) throw error
      if (!warned) host.log('warn', `cannot ${what} yet: ${error.message}`)
      warned = true
      scope.after(what, RETRY_MS, attempt)
    }
  }
  host.spawn(attempt)
}
