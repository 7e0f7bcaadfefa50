import type { Hex } from '../../../base/hex.ts'
import type { Random } from '../../../base/random.ts'
import type { Peer, ProtocolHandler, ProtocolName, Task } from '../../../nodes/client/host/host.ts'
import type { LinkFault } from '../../history/faults.ts'
import { kindOf } from './message-kinds.ts'
import type { SimProcess } from './process.ts'
import type { Scheduler } from './scheduler.ts'

const TRANSIT_US = { min: 100, max: 1500 }
/** Behind a longer queue than this, keep-alive messages time out. */
const BACKLOG_SECONDS_MAX = 20
/** Headers, padding and checksums. */
const FRAME_BYTES = 48
const VERSIONS: [ProtocolName, number][] = [
  ['eth', 69],
  ['istanbul', 100],
  ['beacon', 1],
]

/** A process that has opened the network. */
export interface Endpoint {
  id: Hex
  process: SimProcess
  handlers: Partial<Record<ProtocolName, ProtocolHandler>>
}

interface Wire {
  scheduler: Scheduler
  random: Random
  fault(from: string, to: string): LinkFault
  /** Both ends have closed. */
  closed(): void
}

interface Segment {
  label: string
  byteCount: number
  arrive: Task
}

/** One end of a connection, with the stream that leaves it. */
class Socket {
  readonly endpoint: Endpoint
  readonly peers = new Map<ProtocolName, Peer>()
  open = true
  /** What it has sent will not arrive. */
  silenced = false
  /** Sent into a link that is cut or busy, and delivered if that changes in time. */
  waiting: Segment[] = []
  waitingBytes = 0
  /** Set while the first that waits is passing through a bandwidth limit. */
  cancelPassage?: () => void
  lastArrivalUs = 0

  constructor(endpoint: Endpoint) {
    this.endpoint = endpoint
  }
}

/** Behaves as TCP does: each direction is ordered, and loss shows as delay or a reset. */
export class Connection {
  readonly #wire: Wire
  readonly #sockets: [Socket, Socket]

  constructor(a: Endpoint, b: Endpoint, wire: Wire) {
    this.#wire = wire
    this.#sockets = [new Socket(a), new Socket(b)]
    for (const [protocol, version] of VERSIONS) {
      if (!a.handlers[protocol] || !b.handlers[protocol]) continue
      for (const socket of this.#sockets) {
        const peer: Peer = {
          id: this.#other(socket).endpoint.id,
          version,
          send: (code, payload) => this.#send(socket, protocol, code, payload),
          disconnect: () => this.#hangUp(socket),
        }
        socket.peers.set(protocol, peer)
        socket.endpoint.process.after(0, 'connected', () => socket.endpoint.handlers[protocol]?.connected(peer))
      }
    }
  }

  hasWaitingData(): boolean {
    return this.#sockets.some((socket) => socket.waiting.length > 0)
  }

  /** Sends on what waited, where the link now allows it. */
  retransmit(): void {
    for (const socket of this.#sockets) {
      socket.cancelPassage?.()
      socket.cancelPassage = undefined
      this.#flow(socket)
    }
  }

  reset(): void {
    for (const socket of this.#sockets) this.#close(socket)
  }

  /** What a process had sent just before it ended may or may not have left its machine. */
  processEnded(process: SimProcess): void {
    const socket = this.#sockets.find(({ endpoint }) => endpoint.process === process)
    if (!socket) return
    socket.silenced = this.#wire.random.chance(0.5)
    this.#hangUp(socket)
  }

  #send(socket: Socket, protocol: ProtocolName, code: number, payload: Uint8Array): void {
    if (!socket.open) return
    const kind = kindOf(protocol, code)
    const dropChance = kind && this.#faultFrom(socket).drop?.[kind]
    if (dropChance && this.#wire.random.chance(dropChance)) return
    const receiver = this.#other(socket)
    this.#transmit(socket, `${protocol} ${code} from ${socket.endpoint.process.name}`, payload.length, () => {
      const peer = receiver.peers.get(protocol)
      if (!peer || !receiver.open || socket.silenced) return
      this.#wire.scheduler.trace(payload)
      return receiver.endpoint.handlers[protocol]?.message(peer, code, payload)
    })
  }

  #transmit(socket: Socket, label: string, payloadBytes: number, arrive: Task): void {
    const byteCount = payloadBytes + FRAME_BYTES
    socket.waiting.push({ label, byteCount, arrive })
    socket.waitingBytes += byteCount
    this.#flow(socket)
  }

  #flow(socket: Socket): void {
    const { cut, bytesPerSecond } = this.#faultFrom(socket)
    if (cut || !this.#other(socket).open) return
    if (!bytesPerSecond) {
      for (const segment of socket.waiting.splice(0)) this.#depart(socket, segment)
      return
    }
    const [next] = socket.waiting
    if (socket.waitingBytes > bytesPerSecond * BACKLOG_SECONDS_MAX) this.reset()
    else if (next)
      socket.cancelPassage ??= this.#wire.scheduler.after((next.byteCount * 1e6) / bytesPerSecond, 'passage', () => {
        socket.cancelPassage = undefined
        socket.waiting.shift()
        this.#depart(socket, next)
        this.#flow(socket)
      })
  }

  #depart(socket: Socket, { label, byteCount, arrive }: Segment): void {
    socket.waitingBytes -= byteCount
    const { latency } = this.#faultFrom(socket)
    const { scheduler, random } = this.#wire
    const jitterUs = Math.round((latency?.jitterMs ?? 0) * 1000)
    const addedUs = latency ? Math.max(0, Math.round(latency.delayMs * 1000) + random.integer(-jitterUs, jitterUs)) : 0
    const arrivalUs = scheduler.nowUs + random.integer(TRANSIT_US.min, TRANSIT_US.max) + addedUs
    socket.lastArrivalUs = Math.max(socket.lastArrivalUs, arrivalUs)
    this.#other(socket).endpoint.process.after(socket.lastArrivalUs - scheduler.nowUs, label, arrive)
  }

  #hangUp(socket: Socket): void {
    if (!socket.open) return
    this.#transmit(socket, 'hang-up', 0, () => this.#close(this.#other(socket)))
    this.#close(socket)
  }

  #close(socket: Socket): void {
    if (!socket.open) return
    socket.open = false
    const { process, handlers } = socket.endpoint
    for (const [protocol, peer] of socket.peers)
      process.after(0, 'disconnected', () => handlers[protocol]?.disconnected(peer))
    if (!this.#other(socket).open) this.#wire.closed()
  }

  #other(socket: Socket): Socket {
    return this.#sockets[socket === this.#sockets[0] ? 1 : 0]
  }

  #faultFrom(socket: Socket): LinkFault {
    return this.#wire.fault(socket.endpoint.process.name, this.#other(socket).endpoint.process.name)
  }
}
