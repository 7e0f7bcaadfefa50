import { once } from 'node:events'
import { request as httpRequest } from 'node:http'
import { text } from 'node:stream/consumers'
import { setImmediate } from 'node:timers/promises'
import { onTestFinished, vi } from 'vitest'
import { WebSocket } from 'ws'
import { serveRpc } from '../../../../../nodes/client/host/http/serve.ts'
import { createPool } from '../../../../../nodes/client/pool/pool.ts'
import { createFeeds } from '../../../../../nodes/client/rpc/listening/feeds.ts'
import { standardMethods } from '../../../../../nodes/client/rpc/methods.ts'
import { createRpcServer } from '../../../../../nodes/client/rpc/server.ts'
import { mine, openTestChain, plainRules, testGenesis } from '../../chain/test-chain.ts'
import { BOX, BOX_CODE, request } from '../../rpc/test-node.ts'
import { createTestWorld } from '../../test-host.ts'

export const until = (condition) => vi.waitUntil(condition, { timeout: 120_000, interval: 2 })

/** The real event loop, over a simulated disk. */
function realTimeHost() {
  const host = createTestWorld().host('node')
  const clock = {
    ...host.clock,
    monotonicMs: () => performance.now(),
    after(delayMs, task) {
      const timer = setTimeout(task, delayMs).unref()
      return () => clearTimeout(timer)
    },
  }
  return { ...host, clock, yield: () => setImmediate(), disk: { ...host.disk, sync: async () => {} } }
}

/** A chain and a pool behind a loopback port, until the test ends. `test_hold` answers when its entry in `held` is called. */
export async function startEndpoint({ feeds, ...options } = {}) {
  const host = realTimeHost()
  const chain = await openTestChain(host, testGenesis({ alloc: [[BOX, { code: BOX_CODE }]] }))
  const pool = createPool({ host, chain, rules: plainRules })
  const held = []
  const methods = {
    ...standardMethods({ host, chain, rules: plainRules, pool, clientVersion: 'test' }),
    test_hold: () => new Promise((resolve) => held.push(resolve)),
  }
  const rpc = createRpcServer({ host, methods, feeds: { ...createFeeds({ host, chain, pool }), ...feeds } })
  const settings = {
    rpc,
    bindAddress: '127.0.0.1',
    port: 0,
    namespaces: ['eth', 'web3', 'test'],
    http: true,
    webSocket: true,
    virtualHosts: ['localhost'],
    corsOrigins: [],
    log: host.log,
    ...options,
  }
  const { port, close } = await serveRpc(settings)
  onTestFinished(close)

  /** A body that is a list is sent in chunks, without a length. */
  async function post({ body = JSON.stringify(request('eth_chainId')), headers, ...rest } = {}) {
    const defaults = { host: '127.0.0.1', port, method: 'POST', agent: false }
    const sent = httpRequest({ ...defaults, headers: { 'content-type': 'application/json', ...headers }, ...rest })
    if (Array.isArray(body)) for (const chunk of body) sent.write(chunk)
    const [response] = await once(sent.end(Array.isArray(body) ? undefined : body), 'response')
    const { statusCode: status } = response
    return { status, headers: response.headers, body: await text(response), reused: sent.reusedSocket }
  }

  /** Rejects with the status of a refused upgrade. */
  async function connect(socketOptions?) {
    const socket = new WebSocket(`ws://127.0.0.1:${port}`, socketOptions)
    const heard = []
    socket.on('message', (data) => heard.push(JSON.parse(data)))
    const closed = new Promise((resolve) => socket.on('close', resolve))
    await once(socket, 'open')
    const send = (...args) => socket.send(JSON.stringify(request(...args)))
    async function ask(method, params = []) {
      const id = `ask ${heard.length}`
      send(method, params, id)
      return until(() => heard.find((message) => message.id === id))
    }
    return { socket, heard, closed, send, ask }
  }

  const pooled = () => pool.all().map(({ transaction }) => transaction)
  return { rpc, settings, port, close, held, post, connect, minePool: () => mine(chain, pooled()) }
}
