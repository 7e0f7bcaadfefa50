import { createHash, timingSafeEqual } from 'node:crypto'
import { createServer, type IncomingMessage, type Server } from 'node:http'
import { connect, type LookupFunction, type Socket } from 'node:net'
import { json } from 'node:stream/consumers'
import { messageOf } from '../../../../base/errors.ts'
import type { LinkProxy } from '../../live/backend.ts'
import { splice } from '../../live/splice.ts'
import type { ProxyCall } from './protocol.ts'

/** The address of a container that has just ended swallows what is sent to it. */
const CONNECT_MS_MAX = 5000

const digest = (text: string) => createHash('sha256').update(text).digest()

/** Lets the holder of `token` steer a link proxy over HTTP, and reach what is on its network by CONNECT. */
export function createControlServer(proxy: LinkProxy, token: string, lookup?: LookupFunction): Server {
  const isAllowed = ({ headers }: IncomingMessage) =>
    timingSafeEqual(digest(headers.authorization ?? ''), digest(`Bearer ${token}`))

  function tunnel(request: IncomingMessage, caller: Socket): void {
    caller.on('error', () => undefined)
    const [, host, port] = /^([\w.-]+):(\d{1,4}|[1-5]\d{4})$/.exec(request.url ?? '') ?? []
    if (!isAllowed(request) || !host) {
      caller.destroy()
      return
    }
    const target = connect({ host, port: Number(port), lookup, noDelay: true, timeout: CONNECT_MS_MAX })
    target.on('timeout', () => target.destroy(new Error('it timed out'))).on('error', () => caller.destroy())
    target.on('connect', () => {
      caller.write('HTTP/1.1 200 OK\r\n\r\n')
      splice(caller, target.setTimeout(0))
    })
  }

  async function apply(call: ProxyCall): Promise<unknown> {
    if (call.method === 'route') return proxy.route(call.from, call.to, call.target)
    if (call.method === 'setFault') return proxy.setFault(call.from, call.to, call.fault)
    if (call.method === 'reset') return proxy.reset(call.from, call.to)
    throw new Error(`unknown call ${JSON.stringify(call)}`)
  }

  async function answer(request: IncomingMessage): Promise<[status: number, body: string]> {
    if (!isAllowed(request)) return [401, 'wrong token']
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
  }).on('connect', (request, caller) => tunnel(request, caller as Socket))
}
