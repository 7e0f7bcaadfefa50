import { createServer, type IncomingMessage, type Server } from 'node:http'
import type { Socket } from 'node:net'
import type { Duplex } from 'node:stream'
import { InputError, messageOf } from '../../../../base/errors.ts'
import type { Notify, RpcServer } from '../../rpc/types.ts'
import type { Host } from '../host.ts'
import { listen } from '../listen.ts'
import { type AccessOptions, createAccess } from './access.ts'
import { DEFAULT_LIMITS, type Limits } from './limits.ts'
import { createRequestHandler, refuse } from './requests.ts'
import { createWebSockets } from './web-socket.ts'

/** Long, because a caller that reuses a connection just as the server closes it loses its request. */
const IDLE_TIMEOUT_MS = 10 * 60_000
const REQUEST_READ_TIMEOUT_MS = 60_000
/** TCP probes find a subscriber whose machine has vanished. */
const PROBE_AFTER_MS = 60_000

interface ServeOptions extends AccessOptions {
  rpc: Pick<RpcServer, 'namespaces' | 'open'>
  bindAddress: string
  /** 0 takes any free one. */
  port: number
  namespaces?: readonly string[]
  http: boolean
  webSocket: boolean
  log: Host['log']
  limits?: Partial<Limits>
}

interface RpcEndpoint {
  port: number
  /** Ends every connection at once, with its session. */
  close(): Promise<void>
}

/** Serves HTTP and WebSocket on one port. Throws `InputError` for an unknown namespace or a port that cannot be had. */
export async function serveRpc(options: ServeOptions): Promise<RpcEndpoint> {
  const { rpc, namespaces, log } = options
  const unknown = namespaces?.find((namespace) => !rpc.namespaces.includes(namespace))
  if (unknown !== undefined)
    throw new InputError(`there is no RPC namespace "${unknown}"`, {
      details: [`the namespaces are ${[...rpc.namespaces].sort().join(', ')}`],
    })

  const limits = { ...DEFAULT_LIMITS, ...options.limits }
  const openSession = (notify?: Notify) => rpc.open({ namespaces, notify, isOperator: options.jwtSecret !== undefined })
  const collaborators = { openSession, access: createAccess(options), limits, log }
  const answer = createRequestHandler(collaborators)
  const webSockets = createWebSockets(collaborators)
  const sockets = new Set<Socket>()

  const server = createServer({
    keepAliveTimeout: IDLE_TIMEOUT_MS,
    requestTimeout: REQUEST_READ_TIMEOUT_MS,
    keepAlive: true,
    keepAliveInitialDelay: PROBE_AFTER_MS,
  })
  server.timeout = IDLE_TIMEOUT_MS
  server.maxConnections = limits.connections
  server.on('drop', () => log('debug', 'an RPC connection was refused', { limit: limits.connections }))
  server.on('connection', (socket) => {
    if (sockets.has(socket)) return
    sockets.add(socket)
    socket.once('close', () => sockets.delete(socket))
  })
  server.on('request', (request, response) => {
    if (!options.http)
      return refuse(response, { status: 426, reason: 'this port serves WebSocket', headers: { upgrade: 'websocket' } })
    answer(request, response).catch((error) => {
      log('error', 'an RPC request failed', { error: messageOf(error) })
      response.destroy()
    })
  })
  if (options.webSocket)
    server.on('upgrade', (request, socket, head) => {
      if (request.headers.upgrade?.toLowerCase() === 'websocket') webSockets.upgrade(request, socket, head)
      else declineUpgrade(server, request, socket, head)
    })

  const port = await listen(server, 'serve RPC', { ...options, backlog: limits.connections })
  server.on('error', (error) => log('warn', 'the RPC port failed to accept a connection', { error: error.message }))

  return {
    port,
    async close() {
      const closed = [...sockets].map((socket) => new Promise((resolve) => socket.once('close', resolve)))
      closed.push(new Promise((resolve) => server.close(resolve)))
      webSockets.close()
      for (const socket of sockets) socket.destroy()
      await Promise.all(closed)
    },
  }
}

/** Java's client and `curl --http2` offer HTTP/2 with a POST. The server reads the request again, without the offer. */
function declineUpgrade(server: Server, request: IncomingMessage, socket: Duplex, head: Buffer): void {
  const lines = Object.entries(request.headers)
    .filter(([name]) => name !== 'upgrade')
    .map(([name, value]) => `${name}: ${value}\r\n`)
  const start = `${request.method} ${request.url} HTTP/${request.httpVersion}\r\n${lines.join('')}\r\n`
  socket.unshift(Buffer.concat([Buffer.from(start, 'latin1'), head]))
  server.emit('connection', socket)
}
