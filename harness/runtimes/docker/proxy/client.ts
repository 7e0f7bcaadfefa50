import { type IncomingMessage, request } from 'node:http'
import type { Socket } from 'node:net'
import { text } from 'node:stream/consumers'
import { CannotJudgeError, messageOf } from '../../../../base/errors.ts'
import type { Address, LinkProxy } from '../../live/backend.ts'
import type { ProxyCall } from './protocol.ts'

const ANSWER_MS_MAX = 30_000

/** A link proxy that runs elsewhere. The calls of one tick go in one request, and requests go one at a time. */
export function createProxyClient(control: Address, token: string): LinkProxy {
  const closing = new AbortController()
  let gathering: { calls: ProxyCall[]; answers: Promise<unknown[]> } | undefined
  let previous: Promise<unknown> = Promise.resolve()

  async function send(calls: ProxyCall[]): Promise<unknown[]> {
    await previous
    await new Promise(setImmediate)
    gathering = undefined
    try {
      return await postCalls(control, { token, calls, signal: closing.signal })
    } catch (error) {
      throw new CannotJudgeError(`the link proxy failed: ${messageOf(error)}`, { cause: error })
    }
  }

  async function call(next: ProxyCall): Promise<unknown> {
    if (!gathering) {
      const calls: ProxyCall[] = []
      gathering = { calls, answers: send(calls) }
      previous = gathering.answers.catch(() => undefined)
    }
    const index = gathering.calls.push(next) - 1
    return (await gathering.answers)[index]
  }

  return {
    route: async (from, to, target) => (await call({ method: 'route', from, to, target })) as Address,
    setFault: async (from, to, fault) => void (await call({ method: 'setFault', from, to, fault })),
    reset: async (from, to) => void (await call({ method: 'reset', from, to })),
    close: async () => closing.abort(),
  }
}

export async function postCalls(
  control: Address,
  { token, calls, signal }: { token: string; calls: ProxyCall[]; signal?: AbortSignal },
): Promise<unknown[]> {
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    const headers = { authorization: `Bearer ${token}` }
    const post = request({ ...control, method: 'POST', headers, agent: false, timeout: ANSWER_MS_MAX, signal }, resolve)
    post.on('timeout', () => post.destroy(new Error(`no answer in ${ANSWER_MS_MAX / 1000}s`)))
    post.on('error', reject).end(JSON.stringify(calls))
  })
  const body = await text(response)
  if (response.statusCode !== 200) throw new Error(`status ${response.statusCode}: ${body}`)
  return JSON.parse(body)
}

export function connectThrough(control: Address, token: string, { host, port }: Address): Promise<Socket> {
  return new Promise((resolve, reject) => {
    const headers = { authorization: `Bearer ${token}` }
    request({ ...control, method: 'CONNECT', path: `${host}:${port}`, headers, agent: false })
      .on('connect', (_response, socket, head) => {
        socket.unshift(head)
        resolve(socket.setNoDelay())
      })
      .on('error', (cause) => reject(new Error(`${host}:${port} cannot be reached`, { cause })))
      .end()
  })
}
