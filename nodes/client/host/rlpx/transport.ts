import type { Socket } from 'node:net'
import { DISCONNECT_REASON } from '@ethereumjs/devp2p'
import { messageOf } from '../../../../base/errors.ts'
import type { Hex } from '../../../../base/hex.ts'
import { ByteQueue } from './byte-queue.ts'
import { WireError } from './errors.ts'
import { bodyBytes, FrameCipher, HEADER_BYTES } from './frames.ts'
import { answerHandshake, type Identity, Initiator, packetBytes, SIZE_PREFIX_BYTES } from './handshake.ts'

interface TransportListener {
  /** Frames can be sent from now on. */
  secured(remoteId: Hex): void
  /** Asked at each header, so that the body of a frame that is too large is never held. */
  frameBytesMax(): number
  /** What this throws is reported to `failed`. */
  frame(code: number, data: Uint8Array): void
  failed(reason: string, goodbye: DISCONNECT_REASON): void
}

/** Turns a socket into a stream of authenticated frames. Its owner closes the socket. */
export class Transport {
  readonly #socket: Socket
  readonly #listener: TransportListener
  readonly #received = new ByteQueue()
  readonly #reader: Generator<number, never, Buffer>
  #wantedBytes: number
  #cipher?: FrameCipher
  #isReading = true

  /** With an `Initiator`, the socket is one that is being dialled. */
  constructor(socket: Socket, side: Identity | Initiator, listener: TransportListener) {
    this.#socket = socket
    this.#listener = listener
    this.#reader = this.#read(side)
    this.#wantedBytes = this.#reader.next().value
    if (side instanceof Initiator) socket.once('connect', () => socket.write(side.auth()))
    socket.on('data', (bytes) => this.#take(bytes))
  }

  write(code: number, data: Uint8Array): void {
    if (this.#cipher) this.#socket.write(this.#cipher.seal(code, data))
  }

  /** What still arrives is thrown away. */
  stopReading(): void {
    this.#isReading = false
  }

  #take(bytes: Buffer): void {
    if (this.#isReading) this.#received.push(bytes)
    try {
      while (this.#isReading) {
        const wanted = this.#received.take(this.#wantedBytes)
        if (!wanted) return
        this.#wantedBytes = this.#reader.next(wanted).value
      }
    } catch (error) {
      this.stopReading()
      const goodbye = error instanceof WireError ? error.goodbye : DISCONNECT_REASON.PROTOCOL_ERROR
      this.#listener.failed(messageOf(error), goodbye)
    }
  }

  /** Yields how many bytes it needs next, and is resumed with them. */
  *#read(side: Identity | Initiator): Generator<number, never, Buffer> {
    const prefix = yield SIZE_PREFIX_BYTES
    const packet = Buffer.concat([prefix, yield packetBytes(prefix)])
    const { remoteId, secrets, reply } = side instanceof Initiator ? side.finish(packet) : answerHandshake(side, packet)
    if (reply) this.#socket.write(reply)
    const cipher = new FrameCipher(secrets)
    this.#cipher = cipher
    this.#listener.secured(remoteId)
    while (true) {
      const size = cipher.openHeader(yield HEADER_BYTES)
      const sizeMax = this.#listener.frameBytesMax()
      if (size > sizeMax) throw new WireError(`a frame of ${size} bytes, over the limit of ${sizeMax}`)
      const { code, data } = cipher.openBody(yield bodyBytes(size), size)
      this.#listener.frame(code, data)
    }
  }
}
