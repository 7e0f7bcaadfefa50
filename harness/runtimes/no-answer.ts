import { NodeUnreachableError, NotSentError } from '../runner/errors.ts'

/** In place of a method, for a body that the harness has not written. */
export const OUTSIDE_CALL = 'a call'

export function unreachable(node: string, method: string, reason: string): NodeUnreachableError {
  return new NodeUnreachableError(`${node} did not answer ${method}: ${reason}`)
}

/** Where it is sure that the call never got to the node. */
export function notSent(node: string, method: string, reason: string): NotSentError {
  return new NotSentError(unreachable(node, method, reason).message)
}
