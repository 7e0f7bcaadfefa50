import { CannotJudgeError, ChainquakeError } from '../../base/errors.ts'

/** The network did not do what a step demanded: the scenario fails. */
export class ExpectationError extends ChainquakeError {
  override name = 'ExpectationError'
}

export const METHOD_NOT_FOUND = -32601
export const INVALID_PARAMS = -32602

/** A node answered a JSON-RPC call with an error. */
export class RpcAnswerError extends ChainquakeError {
  override name = 'RpcAnswerError'
  readonly code: number
  readonly data?: unknown

  constructor({ code, message, data }: { code: number; message: string; data?: unknown }) {
    super(message)
    this.code = code
    this.data = data
  }
}

/** A node gave no answer. It may still have acted on the call. */
export class NodeUnreachableError extends ChainquakeError {
  override name = 'NodeUnreachableError'
}

/** The call never got to the node. */
export class NotSentError extends NodeUnreachableError {
  override name = 'NotSentError'
}

/** For `catch`, where a node that has just gone down is no cause for alarm. */
export function ignoreUnreachable(error: unknown): undefined {
  if (error instanceof NodeUnreachableError) return undefined
  throw error
}

/** The node refused the call, or gave no answer. */
export function isFailedCall(error: unknown): error is RpcAnswerError | NodeUnreachableError {
  return error instanceof RpcAnswerError || error instanceof NodeUnreachableError
}

/** For `catch`, where a refusal is no cause for alarm either. */
export function ignoreFailedCall(error: unknown): undefined {
  if (isFailedCall(error)) return undefined
  throw error
}

/** A machine under the nodes went away unasked. There is no telling since when, so nothing of the run can be judged. */
export class HostLostError extends CannotJudgeError {
  override name = 'HostLostError'
}
