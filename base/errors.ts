interface ErrorContext {
  /** Lines printed under the message: what was found, and what to do. */
  details?: readonly string[]
  cause?: unknown
}

/** An error that a user can meet. It is printed as its message and details, never with a stack. */
export class ChainquakeError extends Error {
  override name = 'ChainquakeError'
  readonly details: readonly string[]

  constructor(message: string, { details = [], cause }: ErrorContext = {}) {
    super(message, { cause })
    this.details = details
  }
}

/** Bad usage or input: exit status 2. */
export class InputError extends ChainquakeError {
  override name = 'InputError'
}

/** The run could not be judged: exit status 3. */
export class CannotJudgeError extends ChainquakeError {
  override name = 'CannotJudgeError'
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}

/** Such as `ENOENT`. Node's and zlib's are names, and LMDB's are numbers. */
export function codeOf(error: unknown): unknown {
  return error instanceof Error && 'code' in error ? error.code : undefined
}
