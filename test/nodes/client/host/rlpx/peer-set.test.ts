import { expect, test } from 'vitest'
import {
  dial,
  enodeOf,
  idOf,
  join,
  openSocket,
  scriptedPeer,
  startNode,
  startRelay,
  startServer,
  until,
} from './test-peers.ts'

const ALREADY_CONNECTED = 0x05
const names = Array.from({ length: 200 }, (_, index) => `peer ${index}`)
const others = [
  ['lower', names.find((name) => idOf(name) < idOf('a'))],
  ['higher', names.find((name) => idOf(name) > idOf('a'))],
]

/** The node `a` dials a scripted peer, which has yet to say Hello. */
async function dialledBy(name) {
  const server = await startServer()
  const a = await startNode('a', { trustedPeers: [enodeOf(name, server.port)] })
  await until(() => server.sockets.length > 0)
  return { a, outbound: await scriptedPeer(name, server.sockets[0]).handshake() }
}

async function expectInUse(a, peer) {
  peer.send(0x11, Uint8Array.of(7))
  await until(() => a.received.length > 0)
  expect(a.network.peerCount()).toBe(1)
}

test.each(others.flatMap(([order, name]) => ['inbound', 'outbound'].map((first) => [order, first, name])))(
  'of two dials that cross, that of the lower id stays: a %s peer, the %s one first',
  async (order, first, name) => {
    const { a, outbound } = await dialledBy(name)
    const inbound = await dial(name, a)
    const [early, late] = first === 'inbound' ? [inbound, outbound] : [outbound, inbound]
    await early.hello().roundTrip()
    late.hello()
    const [winner, loser] = order === 'lower' ? [inbound, outbound] : [outbound, inbound]
    expect(await loser.goodbye()).toBe(ALREADY_CONNECTED)
    await expectInUse(a, winner)
  },
)

test.each(others)('a restarted peer of a %s id replaces the connection that we dialled', async (_, name) => {
  const { a, outbound } = await dialledBy(name)
  await outbound.hello().roundTrip()
  await expectInUse(a, await join(name, a))
  expect(await outbound.goodbye()).toBe(ALREADY_CONNECTED)
  expect(a.calls.filter((call) => call.startsWith('eth'))).toEqual([
    'eth connected',
    'eth disconnected',
    'eth connected',
  ])
})

test('of two dials by the peer the later stays, even if the earlier ends its handshake last', async () => {
  const a = await startNode('a')
  const dead = await join('b', a)
  const delayed = await dial('b', a)
  const live = await join('b', a)
  expect([await dead.goodbye(), await delayed.hello().goodbye()]).toEqual([ALREADY_CONNECTED, ALREADY_CONNECTED])
  await expectInUse(a, live)
})

test('takes 25 untrusted peers, and a trusted one on top', async () => {
  const a = await startNode('a', { trustedPeers: [enodeOf('trusted', (await startRelay()).port)] })
  for (let index = 0; index < 25; index++) await join(`guest ${index}`, a)
  expect(await (await dial('one more', a)).hello().goodbye()).toBe(0x04)
  await join('trusted', a)
  await join('guest 0', a)
  expect(a.network.peerCount()).toBe(26)
})

test('idle sockets make way for a new handshake, oldest first', async () => {
  const a = await startNode('a')
  const established = await join('b', a)
  const idle = []
  for (let index = 0; index < 64; index++) idle.push((await openSocket(a.port)).resume())
  await join('c', a)
  await until(() => idle[0].closed)
  await established.roundTrip()
  expect(idle.filter((socket) => socket.closed)).toHaveLength(1)
})
