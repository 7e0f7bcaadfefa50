import { type Agent, request } from 'node:http'
import type { Address } from './backend.ts'

export interface HttpAnswer {
  status: number
  body: string
}

/**
 * Posts JSON. A server may close an idle connection just as a request sets out on it, unread, so such a request is sent
 * again: at worst once for each connection that the agent keeps.
 */
export function post(
  body: string,
  {
    address,
    agent,
    signal,
    authorization,
    resendsMax = agent.maxSockets,
  }: { address: Address; agent: Agent; signal: AbortSignal; authorization?: string; resendsMax?: number },
): Promise<HttpAnswer> {
  const headers = {
    'content-type': 'application/json',
    'content-length': Buffer.byteLength(body),
    ...(authorization && { authorization }),
  }
  return new Promise((resolve, reject) => {
    // A request that still waits for a connection would not hear of the signal until it has one.
    signal.addEventListener('abort', () => reject(signal.reason), { once: true })

    function send(resendsLeft: number): void {
      let isAnswering = false
      const outgoing = request({ ...address, method: 'POST', headers, agent, signal }, (response) => {
        isAnswering = true
        const chunks: Buffer[] = []
        response.on('data', (chunk: Buffer) => chunks.push(chunk))
        response.on('end', () => resolve({ status: response.statusCode ?? 0, body: Buffer.concat(chunks).toString() }))
        response.on('error', () => reject(new Error('its answer broke off')))
      })
      outgoing.on('error', (error: NodeJS.ErrnoException) => {
        const wasStale = outgoing.reusedSocket && !isAnswering && ['ECONNRESET', 'EPIPE'].includes(error.code ?? '')
        if (wasStale && resendsLeft > 0 && !signal.aborted) send(resendsLeft - 1)
        else reject(error)
      })
      outgoing.end(body)
    }
    send(resendsMax)
  })
}
