import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { expect, it, onTestFinished, vi } from 'vitest'
import { createLinkProxy } from '../../../../harness/runtimes/live/link-proxy.ts'

const HOST = '127.0.0.1'
const eventually = (assertion) => vi.waitFor(assertion, { timeout: 60_000, interval: 5 })

function watched(socket) {
  const chunks = []
  socket.on('data', (chunk) => chunks.push(chunk)).on('error', () => {})
  return { socket, bytes: () => Buffer.concat(chunks), closed: new Promise((resolve) => socket.on('close', resolve)) }
}

/** `a` has dialled `b` through the proxy. */
async function linked() {
  const proxy = createLinkProxy({ bindAddress: HOST, advertisedHost: HOST })
  const server = createServer().listen(0, HOST)
  onTestFinished(() => proxy.close().then(() => void server.close()))
  await once(server, 'listening')
  const { port } = server.address()
  const route = () => proxy.route('a', 'b', { host: HOST, port })
  const a = watched(connect(await route()))
  const b = watched((await once(server, 'connection'))[0])
  return { proxy, route, server, a, b }
}

it('carries both directions, and the end of the stream after its last byte', async () => {
  const { a, b, route } = await linked()
  expect(await route()).toEqual({ host: HOST, port: a.socket.remotePort })
  b.socket.write('pong')
  await eventually(() => expect(String(a.bytes())).toBe('pong'))
  const large = randomBytes(12 * 1024 * 1024)
  a.socket.end(large)
  await b.closed
  expect(b.bytes().equals(large)).toBe(true)
})

it('holds one direction while it is cut, refuses new connections, and loses nothing', async () => {
  const { proxy, route, a, b } = await linked()
  await proxy.setFault('b', 'a', { cut: true })
  b.socket.write('held')
  a.socket.write('passes')
  await eventually(() => expect(String(b.bytes())).toBe('passes'))
  await watched(connect(await route())).closed
  expect(a.bytes()).toHaveLength(0)
  await proxy.setFault('b', 'a', {})
  await eventually(() => expect(String(a.bytes())).toBe('held'))
})

it('delays by at least the latency less the jitter, and keeps the order', async () => {
  const { proxy, a, b } = await linked()
  await proxy.setFault('a', 'b', { latency: { delayMs: 150, jitterMs: 50 } })
  const sentAtMs = performance.now()
  const firstArrival = once(b.socket, 'data').then(() => performance.now())
  const sent = [...Array(50).keys()]
  for (const byte of sent)
    await new Promise((resolve) => a.socket.write(Uint8Array.of(byte), () => setImmediate(resolve)))
  expect((await firstArrival) - sentAtMs).toBeGreaterThanOrEqual(100)
  await eventually(() => expect([...b.bytes()]).toEqual(sent))
})

it('lets no more through than the bandwidth, and all the rest once that is lifted', async () => {
  const { proxy, a, b } = await linked()
  await proxy.setFault('a', 'b', { bytesPerSecond: 1000 })
  const sentAtMs = performance.now()
  a.socket.write(randomBytes(1_000_000))
  await eventually(() => expect(b.bytes().length).toBeGreaterThanOrEqual(100))
  expect(b.bytes().length).toBeLessThanOrEqual(performance.now() - sentAtMs + 20)
  await proxy.setFault('a', 'b', {})
  await eventually(() => expect(b.bytes()).toHaveLength(1_000_000))
})

it('resets the connections of one link', async () => {
  const { proxy, a, b } = await linked()
  await proxy.reset('a', 'c')
  a.socket.write('alive')
  await eventually(() => expect(String(b.bytes())).toBe('alive'))
  await proxy.reset('b', 'a')
  expect(await Promise.all([a.closed, b.closed])).toEqual([true, true])
})

it('hangs up on a caller whose target is not listening', async () => {
  const { route, server } = await linked()
  const address = await route()
  server.close()
  const caller = watched(connect(address))
  await caller.closed
  expect(caller.bytes()).toHaveLength(0)
})
