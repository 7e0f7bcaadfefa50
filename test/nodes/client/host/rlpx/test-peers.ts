import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { ECIES } from '@ethereumjs/devp2p'
import { RLP } from '@ethereumjs/rlp'
import snappy from 'snappyjs'
import { onTestFinished, vi } from 'vitest'
import { fromHex, toHex } from '../../../../../base/hex.ts'
import { keccak } from '../../../../../base/keccak.ts'
import { publicKeyOf } from '../../../../../base/signature.ts'
import { createRlpxNetwork } from '../../../../../nodes/client/host/rlpx/network.ts'

export const LOOPBACK = '127.0.0.1'
export const keyOf = (name) => keccak(Buffer.from(name))
export const idOf = (name) => toHex(publicKeyOf(keyOf(name)))
export const enodeOf = (name, port, host = LOOPBACK) => ({ id: idOf(name), host, port })

/** Unlike `vi.waitFor`, it does not move a fake clock. */
export async function until(condition) {
  while (!condition()) await new Promise((resolve) => setTimeout(resolve, 2))
}

/** Puts the connections' deadlines, and nothing else, on a clock that the test moves. */
export function fakeTicks() {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] })
  onTestFinished(() => vi.useRealTimers())
  return (ms) => vi.advanceTimersByTime(ms)
}

/** A listening network whose handlers record what they are told. */
export async function createNode(name, options = {}) {
  const logs = []
  const calls = []
  const received = []
  const peers = { eth: new Map(), istanbul: new Map() }
  const network = await createRlpxNetwork({
    privateKey: keyOf(name),
    bindAddress: LOOPBACK,
    port: 0,
    trustedPeers: [],
    clientVersion: `test/${name}`,
    run: (task) => task(),
    log: (level, message, fields) => logs.push({ level, message, ...fields }),
    ...options,
  })
  onTestFinished(() => network.close())

  const handler = (protocol) => ({
    connected(peer) {
      calls.push(`${protocol} connected`)
      peers[protocol].set(peer.id, peer)
    },
    message: (peer, code, payload) => void received.push({ protocol, from: peer.id, code, payload }),
    disconnected(peer) {
      calls.push(`${protocol} disconnected`)
      peers[protocol].delete(peer.id)
    },
  })
  const node = {
    network,
    port: network.port,
    enode: enodeOf(name, network.port),
    logs,
    calls,
    received,
    peer: (other, protocol = 'eth') => peers[protocol].get(idOf(other)),
    drops: () => logs.filter(({ level }) => level === 'warn').map(({ reason }) => reason),
    open(handlers = { eth: handler('eth'), istanbul: handler('istanbul') }) {
      network.open(handlers)
      return node
    },
  }
  return node
}

export const startNode = async (name, options) => (await createNode(name, options)).open()

/** A plain server. Unless `onSocket` takes them, its sockets wait in `sockets`, unread. */
export async function startServer(onSocket = () => {}) {
  const sockets = []
  const server = createServer((socket) => {
    sockets.push(socket.on('error', () => {}))
    onSocket(socket)
  })
  await once(server.listen(0, LOOPBACK), 'listening')
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy()
    server.close()
  })
  return { port: server.address().port, sockets }
}

/** Passes connections on to `port`, once that is set, and closes them until then. */
export async function startRelay() {
  const relay = await startServer((socket) => {
    if (!relay.target) return socket.destroy()
    const onward = connect(relay.target, LOOPBACK).on('error', () => {})
    socket.on('close', () => onward.destroySoon()).pipe(onward)
    onward.on('close', () => socket.destroySoon()).pipe(socket)
  })
  return Object.assign(relay, { openCount: () => relay.sockets.filter((socket) => !socket.closed).length })
}

export async function openSocket(port) {
  const socket = connect(port, LOOPBACK).on('error', () => {})
  onTestFinished(() => void socket.destroy())
  await once(socket, 'connect')
  return socket
}

/** One end of a connection, driven step by step. Its framing and MAC are the library's, and so not ours. */
export function scriptedPeer(name, socket, remoteName) {
  const ecies = new ECIES(keyOf(name), fromHex(idOf(name)), remoteName ? fromHex(idOf(remoteName)) : null)
  Object.assign(ecies, { _gotEIP8Auth: true, _gotEIP8Ack: true })
  let unread = Buffer.alloc(0)
  socket.on('data', (bytes) => {
    unread = Buffer.concat([unread, bytes])
  })

  async function read(count) {
    await until(() => unread.length >= count || socket.closed)
    if (unread.length < count) throw new Error('the connection closed')
    const bytes = new Uint8Array(unread.subarray(0, count))
    unread = unread.subarray(count)
    return bytes
  }

  async function readPacket() {
    const prefix = Buffer.from(await read(2))
    return new Uint8Array(Buffer.concat([prefix, await read(prefix.readUInt16BE())]))
  }

  const peer = {
    socket,
    ecies,
    async handshake() {
      if (remoteName) {
        socket.write(ecies.createAuthEIP8())
        ecies.parseAckEIP8(await readPacket())
      } else {
        ecies.parseAuthEIP8(await readPacket())
        socket.write(ecies.createAckEIP8())
      }
      peer.theirHello = RLP.decode((await peer.next()).data)
      return peer
    },
    frame(code, data) {
      const body = Buffer.concat([RLP.encode(code), data])
      return Buffer.concat([ecies.createBlockHeader(body.length), ecies.createBody(body)])
    },
    sendRaw: (code, data) => socket.write(peer.frame(code, data)),
    send: (code, payload) => peer.sendRaw(code, snappy.compress(payload)),
    hello({ version = 5, offers = ['eth/69', 'istanbul/100'], id = idOf(name), extra = [] } = {}) {
      const capabilities = offers.map((offer) => offer.split('/')).map(([protocol, at]) => [protocol, Number(at)])
      peer.sendRaw(0, RLP.encode([version, 'scripted', capabilities, 0, id, ...extra]))
      return peer
    },
    async next() {
      const size = ecies.parseHeader(await read(32))
      const body = ecies.parseBody(await read(Math.ceil(size / 16) * 16 + 16))
      return { code: body[0] & 0x7f, data: body.subarray(1) }
    },
    /** The data of the next frame with this code. */
    async expect(code) {
      const frame = await peer.next()
      return frame.code === code ? frame.data : peer.expect(code)
    },
    goodbye: async () => RLP.decode(snappy.uncompress(await peer.expect(1)))[0][0],
    /** When this resolves, the other end has read all that was sent before. */
    async roundTrip() {
      peer.send(2, Uint8Array.of(0xc0))
      await peer.expect(3)
    },
  }
  return peer
}

/** Dials the node named `a`, and stops before Hello. */
export const dial = async (name, node) => scriptedPeer(name, await openSocket(node.port), 'a').handshake()

/** Dials the node named `a`, and waits until its handlers know. */
export async function join(name, node, hello) {
  const before = node.peer(name)
  const peer = (await dial(name, node)).hello(hello)
  await until(() => node.peer(name) && node.peer(name) !== before)
  return peer
}
