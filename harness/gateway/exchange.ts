import { formatDuration } from '../../base/duration.ts'
import { NodeUnreachableError, NotSentError } from '../runner/errors.ts'
import type { Cluster } from '../runtimes/runtime.ts'
import { type Answer, type Request, readAnswers, UNAVAILABLE, withHeight } from './messages.ts'

/** Any other error is the caller's own, and every node would give it. */
const NODE_FAULTS = [-32603, UNAVAILABLE]

export type Link = Pick<Cluster, 'nowMs' | 'after' | 'visit'>
export type Attempt = { answer: Answer; height: number } | { failure: string; wasSent: boolean }

/** One call to one node, and the height that it had then. Without a request, the height is the answer. */
export async function exchange(
  link: Link,
  node: string,
  { request, timeoutMs }: { request?: Request; timeoutMs: number },
): Promise<Attempt> {
  let cancel = () => {}
  const timeout = new Promise<never>((_, reject) => {
    cancel = link.after(timeoutMs, () => reject(new NodeUnreachableError(`no answer in ${formatDuration(timeoutMs)}`)))
  })
  try {
    const { height, reason, ...read } = readAnswers(
      await Promise.race([link.visit(node, withHeight(request)), timeout]),
    )
    const answer = request ? read.answer : { result: height }
    if (height === undefined || !answer) return { failure: reason ?? 'its answer is malformed', wasSent: true }
    if ('error' in answer && NODE_FAULTS.includes(answer.error.code))
      return { failure: answer.error.message, wasSent: true }
    return { height, answer }
  } catch (error) {
    if (!(error instanceof NodeUnreachableError)) throw error
    return { failure: error.message, wasSent: !(error instanceof NotSentError) }
  } finally {
    cancel()
  }
}
