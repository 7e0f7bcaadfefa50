import { once } from 'node:events'
import { createServer, type Server } from 'node:http'
import type { AddressInfo } from 'node:net'
import { messageOf } from '../../../base/errors.ts'

const BODY_BYTES_MAX = 16 * 1024 * 1024

/** Opens simulated nodes' JSON-RPC to real programs, over HTTP on loopback. Their calls are part of no seed. */
export class RpcBridge {
  readonly #servers = new Map<string, Promise<Server>>()

  /** `port` 0 takes any free one. */
  async open(node: string, port: number, handle: (body: string) => Promise<string | undefined>): Promise<string> {
    const server = this.#servers.get(node) ?? listen(port, handle)
    this.#servers.set(node, server)
    return `http://127.0.0.1:${((await server).address() as AddressInfo).port}`
  }

  async close(): Promise<void> {
    for (const server of await Promise.allSettled(this.#servers.values()))
      if (server.status === 'fulfilled') server.value.close().closeAllConnections()
  }
}

async function listen(port: number, handle: (body: string) => Promise<string | undefined>): Promise<Server> {
  const server = createServer(async (request, response) => {
    // A web page can send neither this content type unasked, nor a loopback address as its host.
    const isJson = request.method === 'POST' && request.headers['content-type']?.startsWith('application/json')
    if (!/^(127\.0\.0\.1|localhost)(:\d+)?$/.test(request.headers.host ?? '')) return response.writeHead(403).end()
    if (!isJson) return response.writeHead(415).end('expected a POST of application/json\n')
    try {
      const chunks: Buffer[] = []
      let byteCount = 0
      for await (const chunk of request) {
        byteCount += chunk.length
        if (byteCount > BODY_BYTES_MAX) return response.writeHead(413).end()
        chunks.push(chunk)
      }
      const answer = await handle(Buffer.concat(chunks).toString())
      return response.writeHead(200, { 'content-type': 'application/json' }).end(answer)
    } catch (error) {
      return response.writeHead(503, { 'content-type': 'text/plain' }).end(`${messageOf(error)}\n`)
    }
  })
  await once(server.listen(port, '127.0.0.1'), 'listening')
  return server
}
