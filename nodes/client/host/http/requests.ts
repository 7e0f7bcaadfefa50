import type { IncomingMessage, ServerResponse } from 'node:http'
import type { Socket } from 'node:net'
import type { RpcSession } from '../../rpc/types.ts'
import type { Access, Refusal } from './access.ts'
import type { Limits } from './limits.ts'

const JSON_TYPE = /^application\/(json|json-rpc|jsonrequest)\s*(;|$)/i
const PREFLIGHT_HEADERS = {
  'access-control-allow-methods': 'POST',
  'access-control-allow-headers': 'authorization, *',
  'access-control-max-age': '600',
}

interface Collaborators {
  openSession(): RpcSession
  access: Access
  limits: Limits
}

type Handler = (request: IncomingMessage, response: ServerResponse) => Promise<void>

/** Answers JSON-RPC in POST requests. */
export function createRequestHandler({ openSession, access, limits }: Collaborators): Handler {
  const sessions = new WeakMap<Socket, RpcSession>()
  const tooLarge = { status: 413, reason: `a body holds at most ${limits.messageBytes} bytes` }
  let inFlight = 0

  /** One a connection, so that the waiting work of a caller who has left is dropped. */
  function sessionOf(socket: Socket): RpcSession {
    const known = sessions.get(socket)
    if (known) return known
    const session = openSession()
    sessions.set(socket, session)
    socket.once('close', () => session.close())
    return session
  }

  function flawOf({ method, headers }: IncomingMessage): Refusal | undefined {
    if (method !== 'POST') return { status: 405, reason: 'JSON-RPC takes POST requests', headers: { allow: 'POST' } }
    // A web page cannot send this type without a preflight, so this is also what keeps other origins out.
    if (!JSON_TYPE.test(headers['content-type'] ?? ''))
      return { status: 415, reason: 'the content type must be application/json' }
    if ((headers['content-encoding'] ?? 'identity') !== 'identity')
      return { status: 415, reason: 'the body must not be compressed' }
    if (Number(headers['content-length']) > limits.messageBytes) return tooLarge
    if (inFlight < limits.httpRequests) return undefined
    const reason = `the node is busy: ${limits.httpRequests} requests are in flight`
    return { status: 503, reason, headers: { 'retry-after': '1' } }
  }

  async function answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const session = sessionOf(request.socket)
    const body = await readBody(request, limits.messageBytes)
    if (body === 'aborted') return
    if (body === 'too large') return refuse(response, tooLarge)
    const text = await session.handle(body.toString())
    if (text === undefined) response.statusCode = 204
    else response.setHeader('content-type', 'application/json')
    response.end(text)
  }

  return async (request, response) => {
    const { origin } = request.headers
    const foreignOrigin = access.origin(request)
    if (origin !== undefined && !foreignOrigin)
      response.setHeader('access-control-allow-origin', origin).setHeader('vary', 'origin')

    // A preflight carries no token.
    const isPreflight = request.method === 'OPTIONS' && origin !== undefined
    const refusal = access.host(request) ?? (isPreflight ? foreignOrigin : (access.token(request) ?? flawOf(request)))
    if (refusal) return refuse(response, refusal)
    if (isPreflight) return void response.writeHead(204, PREFLIGHT_HEADERS).end()

    inFlight++
    try {
      await answer(request, response)
    } finally {
      inFlight--
    }
  }
}

/** The rest of the body is read and dropped: closing under a caller who still writes would lose the answer. */
export function refuse(response: ServerResponse, { status, reason, headers }: Refusal): void {
  response.writeHead(status, { 'content-type': 'text/plain', 'x-content-type-options': 'nosniff', ...headers })
  response.end(`${reason}\n`)
}

function readBody(request: IncomingMessage, bytesMax: number): Promise<Buffer | 'too large' | 'aborted'> {
  return new Promise((resolve) => {
    const chunks: Buffer[] = []
    let byteCount = 0
    request.on('data', (chunk: Buffer) => {
      byteCount += chunk.length
      if (byteCount <= bytesMax) return void chunks.push(chunk)
      chunks.length = 0
      resolve('too large')
    })
    request.on('end', () => resolve(Buffer.concat(chunks)))
    request.on('close', () => resolve('aborted'))
  })
}
