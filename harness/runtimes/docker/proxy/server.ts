import { createHash, timingSafeEqual } from 'node:crypto'
import { createServer, type IncomingMessage, type Server } from 'node:http'
import { json } from 'node:stream/consumers'
import { messageOf } from '../../../../base/errors.ts'
import type { LinkProxy } from '../../live/backend.ts'
import type { ProxyCall } from './protocol.ts'

const digest = (text: string) => createHash('sha256').update(text).digest()

/** Lets the holder of `token` steer a link proxy over HTTP. */
export function createControlServer(proxy: LinkProxy, token: string): Server {
  async function apply(call: ProxyCall): Promise<unknown> {
    if (call.method === 'route') return proxy.route(call.from, call.to, call.target)
    if (call.method === 'setFault') return proxy.setFault(call.from, call.to, call.fault)
    if (call.method === 'reset') return proxy.reset(call.from, call.to)
    throw new Error(`unknown call ${JSON.stringify(call)}`)
  }

  async function answer(request: IncomingMessage): Promise<[status: number, body: string]> {
    if (!timingSafeEqual(digest(request.headers.authorization ?? ''), digest(`Bearer ${token}`)))
      return [401, 'wrong token']
    try {
      const calls = (await json(request)) as ProxyCall[]
      // All in one tick, so that no traffic passes through half a partition.
      return [200, JSON.stringify(await Promise.all(calls.map(apply)))]
    } catch (error) {
      return [400, messageOf(error)]
    }
  }

  return createServer(async (request, response) => {
    const [status, body] = await answer(request)
    // An idle connection could be closed just as it is used again, and a reset must not be sent twice.
    response.writeHead(status, { connection: 'close' }).end(body)
  })
}
