import { once } from 'node:events'
import { expect, test, vi } from 'vitest'
import { InputError } from '../../../../../base/errors.ts'
import {
  createNode,
  enodeOf,
  fakeTicks,
  idOf,
  join,
  openSocket,
  startNode,
  startRelay,
  startServer,
  until,
} from './test-peers.ts'

async function connectedPair(options) {
  const a = await startNode('a', options)
  const b = await startNode('b', { trustedPeers: [a.enode] })
  await until(() => a.peer('b', 'istanbul') && b.peer('a', 'istanbul'))
  return [a, b]
}

test('carries both protocols in order, with the codes and bytes that were sent', async () => {
  const [a, b] = await connectedPair()
  expect([a.peer('b').version, a.peer('b', 'istanbul').version]).toEqual([69, 100])
  const messages = [
    { protocol: 'eth', code: 0, payload: new Uint8Array(0) },
    { protocol: 'istanbul', code: 0x15, payload: Uint8Array.from({ length: 70_000 }, (_, index) => index ** 2 % 251) },
    { protocol: 'eth', code: 0x11, payload: new Uint8Array(15).fill(1) },
    { protocol: 'istanbul', code: 0, payload: Uint8Array.of(0xc0) },
  ]
  for (const { protocol, code, payload } of messages) b.peer('a', protocol).send(code, payload)
  await until(() => a.received.length === messages.length)
  expect(a.received).toStrictEqual(messages.map((message) => ({ ...message, from: idOf('b') })))
  expect(() => b.peer('a').send(0x12, Uint8Array.of())).toThrow('eth/69 has no message 18')
})

test('carries a message of 10 MiB, and does not send a larger one', async () => {
  const [a, b] = await connectedPair()
  const payload = Buffer.alloc(10 * 1024 * 1024, 'abc')
  a.peer('b').send(6, payload)
  await until(() => b.received.length === 1)
  expect(payload.equals(b.received[0].payload)).toBe(true)
  a.peer('b').send(6, new Uint8Array(payload.length + 1))
  expect(a.logs.at(-1).reason).toBe('a message of 10485761 bytes is too large to send')
})

test('three nodes with one list keep one connection a pair, and none to themselves', async () => {
  const names = ['a', 'b', 'c']
  const relays = await Promise.all(names.map(() => startRelay()))
  const trustedPeers = names.map((name, index) => enodeOf(name, relays[index].port))
  const nodes = await Promise.all(names.map((name) => createNode(name, { trustedPeers })))
  for (const [index, node] of nodes.entries()) relays[index].target = node.port
  for (const node of nodes) node.open()
  const sum = (count) => relays.reduce((total, relay) => total + count(relay), 0)
  await until(() => sum(({ sockets }) => sockets.length) >= 6 && sum((relay) => relay.openCount()) === 3)
  await until(() => nodes.every((node) => names.filter((name) => node.peer(name, 'istanbul')).length === 2))

  for (const node of nodes) for (const name of names) node.peer(name)?.send(1, Uint8Array.of(1))
  await until(() => nodes.every(({ received }) => received.length === 2))
  expect(nodes.map(({ network }) => [network.peerCount(), network.knownPeerCount()])).toEqual(Array(3).fill([2, 2]))
  expect(sum(({ sockets }) => sockets.length)).toBe(6)
  expect(nodes.flatMap((node) => node.drops())).toEqual([])
})

test('dials a peer by name, and again when it has restarted', async () => {
  const relay = await startRelay()
  const first = await startNode('a')
  relay.target = first.port
  const b = await startNode('b', { trustedPeers: [enodeOf('a', relay.port, 'localhost')] })
  await until(() => b.peer('a') && first.peer('b'))
  const old = b.peer('a')
  relay.target = undefined
  await first.network.close()
  await until(() => !b.peer('a'))
  expect(b.logs).toContainEqual(expect.objectContaining({ reason: 'the peer said goodbye: client quitting' }))

  const second = await startNode('a')
  relay.target = second.port
  await until(() => b.peer('a'))
  old.send(1, Uint8Array.of(1))
  b.peer('a').send(2, Uint8Array.of(2))
  await until(() => second.received.length > 0)
  expect(second.received.map(({ code }) => code)).toEqual([2])
})

test('dials through an outage with one handshake packet and one log line, and with a new packet after it', async () => {
  const a = await startNode('a')
  const packets = []
  const gate = await startServer(async (socket) => {
    const [packet] = await once(socket, 'data')
    if (packets.push(packet.toString('hex')) <= 3) return socket.resetAndDestroy()
    const onward = await openSocket(a.port)
    onward.write(packet)
    socket.pipe(onward).pipe(socket)
  })
  const b = await startNode('b', { trustedPeers: [enodeOf('a', gate.port)] })
  await until(() => b.peer('a'))
  expect(new Set(packets).size).toBe(1)
  expect(b.logs.map(({ message }) => message)).toEqual(['cannot reach a peer; dialling on', 'peer connected'])

  b.peer('a').disconnect('enough')
  await until(() => packets.length === 5)
  expect(packets[4]).not.toBe(packets[0])
})

test('a handler that disconnects hears nothing more but the end, and every call goes through run', async () => {
  const calls = []
  let depth = 0
  const run = (task) => {
    depth++
    task()
    depth--
  }
  const a = await createNode('a', { run })
  const record = (call) => calls.push(`${call} at depth ${depth}`)
  const message = (peer, code) => {
    peer.disconnect('a bad block')
    record(`message ${code}`)
  }
  a.open({ eth: { connected: () => record('connected'), message, disconnected: () => record('disconnected') } })
  const b = await startNode('b', { trustedPeers: [a.enode] })
  await until(() => b.peer('a'))
  expect(b.peer('a', 'istanbul')).toBeUndefined()
  for (const code of [1, 2]) b.peer('a').send(code, Uint8Array.of(1))
  await until(() => calls.length >= 3)
  expect(calls.slice(0, 3)).toEqual(['connected at depth 1', 'message 1 at depth 1', 'disconnected at depth 1'])
  expect(a.logs).toContainEqual(expect.objectContaining({ message: 'peer disconnected', reason: 'a bad block' }))
})

test('turns callers away until it is opened', async () => {
  const a = await createNode('a')
  const b = await startNode('b', { trustedPeers: [a.enode] })
  await until(() => b.logs.length > 0)
  expect([b.logs[0].message, a.network.peerCount()]).toEqual(['cannot reach a peer; dialling on', 0])
  a.open()
  await until(() => a.peer('b'))
})

test('refuses a port that is in use', async () => {
  const { port } = await startServer()
  const refusal = await createNode('a', { port }).catch((error) => error)
  expect(refusal).toBeInstanceOf(InputError)
  expect(refusal.message).toBe(`cannot listen for peers on 127.0.0.1:${port}: the port is in use`)
})

test('closing says goodbye, and ends every socket and timer, even of peers that do not answer', async () => {
  fakeTicks()
  const mute = await startServer((socket) => socket.resume())
  const closing = await startRelay()
  const a = await startNode('a', { trustedPeers: [enodeOf('b', mute.port), enodeOf('c', closing.port)] })
  const idle = (await openSocket(a.port)).resume()
  const deaf = await join('d', a)
  deaf.socket.allowHalfOpen = true
  await until(() => mute.sockets.length > 0 && closing.sockets.length > 0)

  const closed = a.network.close()
  const logCount = a.logs.length
  await closed
  expect(a.calls.slice(2)).toEqual(['eth disconnected', 'istanbul disconnected'])
  expect([vi.getTimerCount(), a.network.peerCount(), a.logs.length]).toEqual([0, 0, logCount])
  expect(await deaf.goodbye()).toBe(0x08)
  await until(() => idle.closed && mute.sockets.every((socket) => socket.closed))
})
