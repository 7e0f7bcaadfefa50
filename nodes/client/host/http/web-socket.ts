import { type IncomingMessage, STATUS_CODES } from 'node:http'
import type { Duplex } from 'node:stream'
import { type WebSocket, WebSocketServer } from 'ws'
import type { Notify, RpcSession } from '../../rpc/types.ts'
import type { Host } from '../host.ts'
import type { Access, Refusal } from './access.ts'
import type { Limits } from './limits.ts'

const GOING_AWAY = 1001

interface Collaborators {
  openSession(notify: Notify): RpcSession
  access: Access
  limits: Limits
  log: Host['log']
}

interface WebSockets {
  upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void
  /** Says goodbye on each, and waits for no reply. */
  close(): void
}

export function createWebSockets({ openSession, access, limits, log }: Collaborators): WebSockets {
  // One message for each turn of the event loop, so that a flood of them cannot hold up timers.
  const server = new WebSocketServer({
    noServer: true,
    maxPayload: limits.messageBytes,
    allowSynchronousEvents: false,
    autoPong: false,
  })

  function serve(socket: WebSocket): void {
    // A send fails only on a socket that is closing, which ends the session.
    const send: Notify = (message) => new Promise((resolve) => socket.send(message, () => resolve()))
    const session = openSession(send)
    /** Holds only what had been read from the socket when it was paused. */
    const backlog: string[] = []
    let inFlight = 0

    async function answerAll(first: string): Promise<void> {
      if (++inFlight === limits.webSocketRequests) socket.pause()
      for (let body: string | undefined = first; body !== undefined; body = backlog.shift()) {
        const answer = await session.handle(body)
        if (answer !== undefined) await send(answer)
      }
      if (inFlight-- === limits.webSocketRequests) socket.resume()
    }

    socket.on('message', (data) => {
      if (inFlight < limits.webSocketRequests) void answerAll(data.toString())
      else backlog.push(data.toString())
    })
    // The library has sent the close code that fits, and may wait long for a reply.
    socket.on('error', (error) => {
      log('debug', 'an RPC WebSocket failed', { error: error.message })
      session.close()
    })
    socket.on('close', () => session.close())
    answerPings(socket)
  }

  return {
    upgrade(request, socket, head) {
      const refusal = access.host(request) ?? access.origin(request) ?? access.token(request)
      if (refusal) refuseUpgrade(socket, refusal)
      else server.handleUpgrade(request, socket, head, serve)
    },
    close() {
      for (const socket of server.clients) socket.close(GOING_AWAY, 'the node is stopping')
      server.close()
    },
  }
}

/** The library would queue a pong for each ping of a peer that does not read. RFC 6455 asks only for the latest. */
function answerPings(socket: WebSocket): void {
  let latest: Buffer | undefined
  function pong(data: Buffer): void {
    socket.pong(data, false, () => {
      if (latest && latest !== data) pong(latest)
      else latest = undefined
    })
  }
  socket.on('ping', (data) => {
    if (!latest) pong(data)
    latest = data
  })
}

function refuseUpgrade(socket: Duplex, { status, reason, headers }: Refusal): void {
  const body = `${reason}\n`
  const fields = { connection: 'close', 'content-type': 'text/plain', 'content-length': Buffer.byteLength(body) }
  const lines = Object.entries({ ...fields, ...headers }).map(([name, value]) => `${name}: ${value}\r\n`)
  socket.on('error', () => socket.destroy())
  socket.end(`HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\n${lines.join('')}\r\n${body}`, () => socket.destroy())
}
