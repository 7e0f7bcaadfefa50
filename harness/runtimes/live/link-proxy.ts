import { once } from 'node:events'
import { type AddressInfo, connect, createServer, type LookupFunction, type Server, type Socket } from 'node:net'
import type { LinkFault } from '../../history/faults.ts'
import type { Address, LinkProxy } from './backend.ts'
import { FaultyStream } from './link-proxy-stream.ts'

interface LinkProxyOptions {
  bindAddress: string
  /** The proxy's host, as the nodes have to dial it. */
  advertisedHost: string
  /** Resolves the targets' hosts, in place of the system's resolver. */
  lookup?: LookupFunction
}

interface Connection {
  ends: [string, string]
  sockets: Socket[]
  streams: FaultyStream[]
}

/** Link faults in user space: they need no privileges, and work on any client's traffic. */
export function createLinkProxy({ bindAddress, advertisedHost, lookup }: LinkProxyOptions): LinkProxy {
  const routes = new Map<string, Promise<Server>>()
  const faults = new Map<string, LinkFault>()
  const connections = new Set<Connection>()
  let isClosed = false

  const faultOf = (from: string, to: string) => faults.get(`${from} ${to}`) ?? {}
  const between = (a: string, b: string) => [...connections].filter(({ ends }) => ends.includes(a) && ends.includes(b))

  function accept(dialler: Socket, from: string, to: string, target: Address): void {
    // An error closes the socket, which is all that the other end would learn of it.
    dialler.on('error', () => undefined)
    // TCP's handshake needs both directions.
    if (isClosed || faultOf(from, to).cut || faultOf(to, from).cut) {
      dialler.resetAndDestroy()
      return
    }
    const listener = connect({ ...target, noDelay: true, lookup }).on('error', () => undefined)
    const sockets = [dialler, listener]
    const streams = [
      new FaultyStream(dialler, listener, () => faultOf(from, to)),
      new FaultyStream(listener, dialler, () => faultOf(to, from)),
    ]
    const connection: Connection = { ends: [from, to], sockets, streams }
    connections.add(connection)
    for (const socket of sockets)
      socket.on('close', () => sockets.every(({ destroyed }) => destroyed) && connections.delete(connection))
  }

  async function listen(from: string, to: string, target: Address): Promise<Server> {
    const server = createServer({ noDelay: true }, (socket) => accept(socket, from, to, target))
    await once(server.listen(0, bindAddress), 'listening')
    return server
  }

  function sever({ sockets }: Connection): void {
    for (const socket of sockets) {
      if (socket.destroyed || socket.connecting) socket.destroy()
      else socket.resetAndDestroy()
    }
  }

  return {
    async route(from, to, target) {
      if (isClosed) throw new Error('the link proxy is closed')
      const key = `${from} ${to} ${target.host} ${target.port}`
      const server = routes.get(key) ?? listen(from, to, target)
      routes.set(key, server)
      return { host: advertisedHost, port: ((await server).address() as AddressInfo).port }
    },
    async setFault(from, to, fault) {
      faults.set(`${from} ${to}`, fault)
      for (const { streams } of between(from, to)) for (const stream of streams) stream.faultChanged()
    },
    async reset(a, b) {
      between(a, b).forEach(sever)
    },
    async close() {
      isClosed = true
      for (const { sockets } of connections) for (const socket of sockets) socket.destroy()
      for (const route of await Promise.allSettled(routes.values()))
        if (route.status === 'fulfilled') route.value.close()
    },
  }
}
