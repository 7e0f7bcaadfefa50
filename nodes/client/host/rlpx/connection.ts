import type { Socket } from 'node:net'
import { DISCONNECT_REASON } from '@ethereumjs/devp2p'
import snappy from 'snappyjs'
import { bigIntToBytes, type Hex, shortHex } from '../../../../base/hex.ts'
import { compressedBytesMax } from '../../../../base/snappy.ts'
import { encodeRlp } from '../../chain/rlp.ts'
import { MESSAGE_BYTES_MAX } from '../../p2p/messages.ts'
import {
  BASE_MESSAGE_BYTES_MAX,
  BaseCode,
  type Capability,
  decodeHello,
  encodeHello,
  negotiate,
  readGoodbye,
  type SharedCapability,
  SNAPPY_VERSION,
} from './base-protocol.ts'
import { WireError } from './errors.ts'
import type { Identity, Initiator } from './handshake.ts'
import { uncompress } from './snappy.ts'
import { Transport } from './transport.ts'

/**
 * Deadlines count ticks and not time. A process that was stopped or busy gets one late tick, and so reads what has
 * come meanwhile before it blames a peer.
 */
const TICK_MS = 5000
const TICKS_MAX = 3
/** How long a goodbye has to get out. */
const LINGER_MS = 1000
const SEND_QUEUE_BYTES_MAX = 32 * 1024 * 1024
const EMPTY_LIST = encodeRlp([])

export interface LocalNode extends Identity {
  clientVersion: string
  capabilities: readonly Capability[]
}

/** A peer that has proved its id. */
export interface RemoteNode {
  id: Hex
  clientVersion: string
  capabilities: readonly SharedCapability[]
}

export interface Ending {
  reason: string
  /** Whether the peer broke a rule or a limit. */
  isFault: boolean
}

interface ConnectionListener {
  greeted(remote: RemoteNode): void
  message(capability: SharedCapability, code: number, payload: Uint8Array): void
  /** Called once, whether or not the peer was ever greeted. Nothing follows it. */
  ended(ending: Ending): void
}

/** One RLPx connection, from the dial or the accept to the close: Hello, compression, pings and deadlines. */
export class Connection {
  readonly isInbound: boolean
  readonly startedAtMs = performance.now()
  /** When the first message after Hello came, which shows that the peer too has taken the connection into use. */
  confirmedAtMs?: number
  readonly #socket: Socket
  readonly #local: LocalNode
  readonly #listener: ConnectionListener
  readonly #transport: Transport
  readonly #ticker = setInterval(() => this.#tick(), TICK_MS)
  #ticks = 0
  #handshakeId?: Hex
  #shared?: readonly SharedCapability[]
  #isCompressed = false
  #hasEnded = false

  constructor(socket: Socket, local: LocalNode, listener: ConnectionListener, initiator?: Initiator) {
    this.isInbound = !initiator
    this.#socket = socket
    this.#local = local
    this.#listener = listener
    this.#transport = new Transport(socket, initiator ?? local, {
      secured: (remoteId) => {
        this.#handshakeId = remoteId
        this.send(BaseCode.hello, encodeHello({ ...local, version: SNAPPY_VERSION }))
      },
      frameBytesMax: () => 1 + (this.#shared ? compressedBytesMax(MESSAGE_BYTES_MAX) : BASE_MESSAGE_BYTES_MAX),
      frame: (code, data) => this.#receive(code, data),
      failed: (reason, goodbye) => this.#end({ reason, isFault: true }, goodbye),
    })
    socket.on('data', () => {
      if (this.#shared) this.#ticks = 0
    })
    socket.on('error', ({ message, code }: NodeJS.ErrnoException) => this.close(message || `${code}`))
    socket.on('end', () => this.close('the peer closed the connection'))
  }

  get hasSentHello(): boolean {
    return this.#handshakeId !== undefined
  }

  /** `code` counts from the base protocol's zero. */
  send(code: number, payload: Uint8Array): void {
    if (this.#hasEnded) return
    if (payload.length > MESSAGE_BYTES_MAX) {
      this.close(`a message of ${payload.length} bytes is too large to send`, DISCONNECT_REASON.SUBPROTOCOL_ERROR)
      return
    }
    this.#write(code, payload)
    if (this.#socket.writableLength > SEND_QUEUE_BYTES_MAX)
      this.#reset(`more than ${SEND_QUEUE_BYTES_MAX} bytes wait for it to read them`)
  }

  /** `reason` is for our log, and `goodbye` for the peer. */
  close(reason: string, goodbye?: DISCONNECT_REASON): void {
    this.#end({ reason, isFault: false }, goodbye)
  }

  #write(code: number, payload: Uint8Array): void {
    this.#transport.write(code, this.#isCompressed ? snappy.compress(payload) : payload)
  }

  #receive(code: number, data: Uint8Array): void {
    if (code === BaseCode.disconnect) this.close(`the peer said goodbye: ${readGoodbye(data)}`)
    else if (this.#shared) this.#dispatch(this.#shared, code, data)
    else if (code === BaseCode.hello) this.#greet(data)
    else throw new WireError(`message ${code} came before Hello`)
  }

  #greet(data: Uint8Array): void {
    const { id, version, clientVersion, capabilities: offered } = decodeHello(data)
    const capabilities = negotiate(this.#local.capabilities, offered)
    this.#shared = capabilities
    this.#isCompressed = version >= SNAPPY_VERSION
    this.#ticks = 0
    if (id !== this.#handshakeId) {
      const reason = `Hello names ${shortHex(id)}, which is not the key of the handshake`
      throw new WireError(reason, DISCONNECT_REASON.UNEXPECTED_IDENTITY)
    }
    if (id === this.#local.id) throw new WireError('it has our own key', DISCONNECT_REASON.SAME_IDENTITY)
    if (capabilities.length === 0) throw new WireError('no protocol in common', DISCONNECT_REASON.USELESS_PEER)
    this.#listener.greeted({ id, clientVersion, capabilities })
    // The answer confirms the connection, even if its protocols have nothing to say.
    this.send(BaseCode.ping, EMPTY_LIST)
  }

  #dispatch(shared: readonly SharedCapability[], code: number, data: Uint8Array): void {
    this.confirmedAtMs ??= performance.now()
    if (code === BaseCode.pong) return
    if (code === BaseCode.ping) {
      this.send(BaseCode.pong, EMPTY_LIST)
      return
    }
    const capability = shared.find(({ firstCode, codeCount }) => code >= firstCode && code < firstCode + codeCount)
    if (!capability) throw new WireError(code === BaseCode.hello ? 'a second Hello' : `unknown message code ${code}`)
    if (!this.#isCompressed && data.length > MESSAGE_BYTES_MAX)
      throw new WireError(`a message of ${data.length} bytes, over the limit of ${MESSAGE_BYTES_MAX}`)
    const payload = this.#isCompressed ? uncompress(data, MESSAGE_BYTES_MAX) : new Uint8Array(data)
    this.#listener.message(capability, code - capability.firstCode, payload)
  }

  #tick(): void {
    this.#ticks++
    if (this.#socket.connecting) this.close(`no answer within ${TICK_MS} ms`)
    else if (!this.#shared) {
      if (this.#ticks >= TICKS_MAX) this.close(`no handshake within ${TICKS_MAX * TICK_MS} ms`)
    } else if (this.#ticks >= TICKS_MAX) this.#reset(`silent for more than ${(TICKS_MAX - 1) * TICK_MS} ms`)
    // Also while we hear from the peer: its own ping may wait behind all that it sends us over a narrow link.
    else this.send(BaseCode.ping, EMPTY_LIST)
  }

  /** For a peer that would not read a goodbye. It also frees what the kernel holds for it. */
  #reset(reason: string): void {
    this.#socket.resetAndDestroy()
    this.#end({ reason, isFault: true })
  }

  #end(ending: Ending, goodbye?: DISCONNECT_REASON): void {
    if (this.#hasEnded) return
    this.#hasEnded = true
    clearInterval(this.#ticker)
    this.#transport.stopReading()
    if (goodbye === undefined || !this.#shared || !this.#socket.writable) this.#socket.destroy()
    else {
      this.#write(BaseCode.disconnect, encodeRlp([bigIntToBytes(goodbye)]))
      // To close with bytes unread would send a reset, which can overtake the goodbye.
      const linger = setTimeout(() => this.#socket.destroy(), LINGER_MS)
      this.#socket.end().once('close', () => clearTimeout(linger))
    }
    this.#listener.ended(ending)
  }
}
