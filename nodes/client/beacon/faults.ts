import { DiskError, type Host } from '../host/host.ts'

/** The execution client did not answer, or not as it should. That says nothing about any block. */
export class EngineError extends Error {
  override name = 'EngineError'
  /** Set if it answered with a JSON-RPC error. */
  readonly code: number | undefined

  constructor(message: string, code?: number) {
    super(message)
    this.code = code
  }
}

export function mayPass(error: unknown): error is DiskError | EngineError {
  return error instanceof DiskError || error instanceof EngineError
}

/** Runs work that is done again anyway if it fails. False if the disk or the client failed it. */
export type Attempt = (what: string, work: () => Promise<unknown>) => Promise<boolean>

/** A fault that lasts is logged once. */
export function createAttempt(log: Host['log']): Attempt {
  const failing = new Set<string>()
  return async (what, work) => {
    try {
      await work()
      failing.delete(what)
      return true
    } catch (error) {
      if (!mayPass(error)) throw error
      if (!failing.has(what)) log('warn', `cannot ${what} yet: ${error.message}`)
      failing.add(what)
      return false
    }
  }
}
