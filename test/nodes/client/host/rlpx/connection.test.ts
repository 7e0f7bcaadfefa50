import { createCipheriv } from 'node:crypto'
import { RLP } from '@ethereumjs/rlp'
import snappy from 'snappyjs'
import { describe, expect, test } from 'vitest'
import { fromHex, shortHex } from '../../../../../base/hex.ts'
import {
  dial,
  enodeOf,
  fakeTicks,
  idOf,
  join,
  openSocket,
  scriptedPeer,
  startNode,
  startServer,
  until,
} from './test-peers.ts'

const MIB = 1024 * 1024
const EMPTY_LIST = Uint8Array.of(0xc0)
const noise = (bytes) => createCipheriv('aes-128-ctr', Buffer.alloc(16), Buffer.alloc(16)).update(Buffer.alloc(bytes))

function spoilt(frame, index) {
  frame[index] ^= 1
  return frame
}

describe('Hello', () => {
  test('offers both versions of eth, and istanbul', async () => {
    const { theirHello } = await dial('b', await startNode('a'))
    const capabilities = [
      ['eth', 69],
      ['eth', 68],
      ['istanbul', 100],
    ]
    expect(RLP.encode(theirHello)).toEqual(RLP.encode([5, 'test/a', capabilities, 0, idOf('a')]))
  })

  test.each([
    [['eth/68', 'istanbul/100'], 68, 0x21],
    [['snap/1', 'istanbul/100', 'eth/68', 'eth/70', 'eth/69', 'aaa/1'], 69, 0x22],
  ])('%s gives eth/%i, and istanbul from code %i', async (offers, version, firstCode) => {
    const a = await startNode('a')
    const b = await join('b', a, { offers, extra: ['a later addition'] })
    b.send(firstCode - 1, EMPTY_LIST)
    b.send(firstCode, EMPTY_LIST)
    await until(() => a.received.length === 2)
    expect(a.peer('b').version).toBe(version)
    expect(a.received.map(({ protocol, code }) => `${protocol} ${code}`)).toEqual([
      `eth ${firstCode - 0x11}`,
      'istanbul 0',
    ])
    a.peer('b', 'istanbul').send(0x12, EMPTY_LIST)
    expect(snappy.uncompress(await b.expect(firstCode + 0x12))).toEqual(EMPTY_LIST)
  })

  test('a peer from before snappy is spoken to without it', async () => {
    const a = await startNode('a')
    const b = await join('b', a, { version: 4 })
    b.sendRaw(0x10, EMPTY_LIST)
    a.peer('b').send(1, EMPTY_LIST)
    expect(await b.expect(0x11)).toEqual(EMPTY_LIST)
    await until(() => a.received.length === 1)
    expect(a.received[0].payload).toStrictEqual(EMPTY_LIST)
  })
})

describe('drops a peer for', () => {
  async function expectDropped(a, socket, reason) {
    await until(() => socket.closed)
    expect(a.drops()).toEqual([expect.stringContaining(reason)])
    expect([a.network.peerCount(), a.received]).toEqual([0, []])
  }

  test.each([
    ['a handshake of 18245 bytes, over the limit of 2048', Buffer.from('GET / HTTP/1.1\r\n\r\n')],
    ['a handshake that is garbage', Buffer.concat([Buffer.of(1, 0, 4), noise(255)])],
    ['a handshake that is garbage', Buffer.of(0, 0)],
  ])('%s', async (reason, bytes) => {
    const a = await startNode('a')
    const socket = (await openSocket(a.port)).resume()
    socket.write(bytes)
    await expectDropped(a, socket, reason)
  })

  test('garbage in answer to our dial, and dials again', async () => {
    const server = await startServer((socket) => socket.write(Buffer.concat([Buffer.of(1, 0), noise(256)])))
    const a = await startNode('a', { trustedPeers: [enodeOf('b', server.port)] })
    await until(() => server.sockets.length > 1)
    expect(a.drops()[0]).toContain('a handshake that is garbage')
  })

  test.each([
    [`Hello names ${shortHex(idOf('c'))}, which is not the key`, (peer) => peer.hello({ id: idOf('c') })],
    ['no protocol in common', (peer) => peer.hello({ offers: ['eth/67', 'snap/1'] })],
    ['Hello is not RLP', (peer) => peer.sendRaw(0, Uint8Array.of(0xc5, 1))],
    ['the id in Hello must have 64 bytes', (peer) => peer.hello({ id: '0x01' })],
    ['message 16 came before Hello', (peer) => peer.send(0x10, EMPTY_LIST)],
    ['a frame of 3000 bytes, over the limit', (peer) => peer.socket.write(peer.ecies.createBlockHeader(3000))],
  ])('%s', async (reason, act) => {
    const a = await startNode('a')
    const b = await dial('b', a)
    act(b)
    await expectDropped(a, b.socket, reason)
    expect(a.calls).toEqual([])
  })

  test('having our own key', async () => {
    const a = await startNode('a')
    await expectDropped(a, (await dial('a', a)).hello().socket, 'it has our own key')
  })

  test("naming another's key in the handshake, which leaves that one's connection alone", async () => {
    const a = await startNode('a')
    const b = await join('b', a)
    const impostor = scriptedPeer('c', await openSocket(a.port), 'a')
    impostor.ecies._publicKey = fromHex(`0x04${idOf('b').slice(2)}`)
    impostor.socket.write(Buffer.concat([impostor.ecies.createAuthEIP8(), noise(32)]))
    await until(() => impostor.socket.closed)
    await b.roundTrip()
    expect([a.drops(), a.calls.length]).toEqual([['a frame header with a bad MAC'], 2])
  })

  test.each([
    ['a frame header with a bad MAC', (peer) => peer.socket.write(noise(100))],
    ['a frame body with a bad MAC', (peer) => peer.socket.write(spoilt(peer.frame(0x10, noise(20)), 40))],
    ['an empty frame', ({ socket, ecies }) => socket.write(Buffer.concat(emptyFrame(ecies)))],
    ['unknown message code 4', (peer) => peer.send(4, EMPTY_LIST)],
    ['unknown message code 56', (peer) => peer.send(56, EMPTY_LIST)],
    ['an unknown message code above 127', (peer) => peer.send(0x90, EMPTY_LIST)],
    ['a second Hello', (peer) => peer.hello()],
    ['a frame of 15728640 bytes, over the limit', (peer) => peer.socket.write(peer.ecies.createBlockHeader(15 * MIB))],
    ['a message of 10485761 bytes, over the limit', (peer) => peer.send(0x10, new Uint8Array(10 * MIB + 1))],
    ['a message of 4294967295 bytes', (peer) => peer.sendRaw(0x10, Uint8Array.of(0xff, 0xff, 0xff, 0xff, 0x0f))],
    ['not valid snappy', (peer) => peer.sendRaw(0x10, Uint8Array.of(0x80, 0x80, 0x80, 0x05))],
  ])('%s', async (reason, act) => {
    const a = await startNode('a')
    const b = await join('b', a)
    act(b)
    b.send(0x10, EMPTY_LIST)
    expect(await b.goodbye()).toBe(0x02)
    await expectDropped(a, b.socket, reason)
    expect(a.calls.slice(2)).toEqual(['eth disconnected', 'istanbul disconnected'])
  })

  function emptyFrame(ecies) {
    return [ecies.createBlockHeader(0), ecies.createBody(new Uint8Array(0))]
  }

  test('leaving 32 MiB unread', async () => {
    const a = await startNode('a')
    const b = await join('b', a)
    b.socket.pause()
    const payload = noise(MIB)
    let sentCount = 0
    for (; a.drops().length === 0 && sentCount < 100; sentCount++) a.peer('b').send(6, payload)
    expect(a.drops()).toEqual(['more than 33554432 bytes wait for it to read them'])
    expect(sentCount).toBeGreaterThanOrEqual(32)
    await until(() => !a.peer('b'))
  })
})

describe('deadlines', () => {
  test('a handshake may be slow, but has 15 s in all', async () => {
    const pass = fakeTicks()
    const a = await startNode('a')
    const stuck = await dial('c', a)
    const slow = await dial('b', a)
    pass(14_000)
    await slow.hello().roundTrip()
    expect(stuck.socket.closed).toBe(false)
    pass(1000)
    await until(() => stuck.socket.closed)
    await slow.roundTrip()
    expect(a.logs).toContainEqual(expect.objectContaining({ reason: 'no handshake within 15000 ms' }))
  })

  test('a dial that is accepted and never answered is given up, and made again', async () => {
    const pass = fakeTicks()
    const server = await startServer()
    const a = await startNode('a', { trustedPeers: [enodeOf('b', server.port)] })
    await until(() => server.sockets[0]?.readableLength > 0)
    pass(15_000)
    await until(() => server.sockets.length === 2)
    expect(a.logs[0].reason).toBe('no handshake within 15000 ms')
  })

  test('a dial has 5 s to be accepted', async () => {
    const pass = fakeTicks()
    const a = await startNode('a', { trustedPeers: [enodeOf('b', (await startServer()).port)] })
    pass(5000)
    expect(a.logs[0].reason).toBe('no answer within 5000 ms')
  })

  test('a peer is pinged, kept while it is heard, and reset when it falls silent', async () => {
    const pass = fakeTicks()
    const a = await startNode('a')
    const b = await join('b', a)
    await b.roundTrip()
    for (let round = 0; round < 4; round++) {
      pass(10_000)
      await b.expect(2)
      await b.roundTrip()
    }
    expect(a.drops()).toEqual([])
    pass(15_000)
    await until(() => b.socket.closed)
    expect([a.drops(), a.network.peerCount()]).toEqual([['silent for more than 10000 ms'], 0])
  })
})

test.each([
  ['a list, compressed', snappy.compress(Uint8Array.of(0xc1, 4)), 'too many peers'],
  ['a bare number', Uint8Array.of(0x80), 'disconnect requested'],
  ['an empty list', EMPTY_LIST, 'no known reason'],
])('reads a goodbye that is %s', async (_, data, reason) => {
  const a = await startNode('a')
  const b = await join('b', a)
  b.sendRaw(1, data)
  await until(() => !a.peer('b'))
  expect(a.logs.at(-1)).toMatchObject({ level: 'info', reason: `the peer said goodbye: ${reason}` })
})
