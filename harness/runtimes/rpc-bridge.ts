import { once } from 'node:events'
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { CannotJudgeError, messageOf } from '../../base/errors.ts'
import { answerMonitoring, type Monitored } from '../../base/monitoring.ts'

const BODY_BYTES_MAX = 16 * 1024 * 1024
const LOOPBACK_HOST = /^(127\.0\.0\.1|localhost)(:\d+)?$/

interface Bridged extends Monitored {
  handle(body: string): Promise<string | undefined>
  /** A dapp that is served from this machine may call it from a browser. */
  allowsLocalPages?: boolean
}

/**
 * Opens what lives within the harness, a simulated node or the gateway, to real programs: JSON-RPC and monitoring on one
 * port of loopback. Their calls are part of no seed.
 */
export class RpcBridge {
  readonly #servers = new Map<string, Promise<Server>>()

  /** `port` 0 takes any free one. Throws `CannotJudgeError`. */
  async open(name: string, port: number, subject: Bridged): Promise<{ rpcUrl: string; metricsUrl: string }> {
    const listening = this.#servers.get(name) ?? listen(port, subject)
    this.#servers.set(name, listening)
    const server = await listening.catch((cause) => {
      throw new CannotJudgeError(`cannot open the RPC port of ${name}: ${messageOf(cause)}`, { cause })
    })
    const rpcUrl = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
    return { rpcUrl, metricsUrl: `${rpcUrl}/metrics` }
  }

  async close(): Promise<void> {
    for (const server of await Promise.allSettled(this.#servers.values()))
      if (server.status === 'fulfilled') server.value.close().closeAllConnections()
  }
}

async function listen(port: number, subject: Bridged): Promise<Server> {
  const server = createServer((request, response) => void answer(subject, request, response))
  await once(server.listen(port, '127.0.0.1'), 'listening')
  return server
}

async function answer(subject: Bridged, request: IncomingMessage, response: ServerResponse): Promise<unknown> {
  const { host = '', origin = '' } = request.headers
  // A page from elsewhere can send neither JSON unasked, nor a loopback address as its host.
  if (!LOOPBACK_HOST.test(host)) return response.writeHead(403).end()
  if (subject.allowsLocalPages && LOOPBACK_HOST.test(origin.replace(/^https?:\/\//, ''))) {
    response.setHeader('access-control-allow-origin', origin).setHeader('vary', 'origin')
    if (request.method === 'OPTIONS') return response.writeHead(204, { 'access-control-allow-headers': '*' }).end()
  }
  if (request.method === 'GET' && request.url !== '/') return answerMonitoring(subject, request, response)
  if (request.method !== 'POST' || !request.headers['content-type']?.startsWith('application/json'))
    return response.writeHead(415).end('expected a POST of application/json\n')
  try {
    const chunks: Buffer[] = []
    let byteCount = 0
    for await (const chunk of request) {
      byteCount += chunk.length
      if (byteCount > BODY_BYTES_MAX) return response.writeHead(413).end()
      chunks.push(chunk)
    }
    const text = await subject.handle(Buffer.concat(chunks).toString())
    return response.writeHead(200, { 'content-type': 'application/json' }).end(text)
  } catch (error) {
    return response.writeHead(503, { 'content-type': 'text/plain' }).end(`${messageOf(error)}\n`)
  }
}
