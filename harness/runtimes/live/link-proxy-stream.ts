import type { Socket } from 'node:net'
import type { LinkFault } from '../../history/faults.ts'

/** Past this the sender is no longer read, and TCP pushes back on it as on any slow link. */
const HELD_BYTES_MAX = 4 * 1024 * 1024
/** Under a bandwidth limit, bytes leave in slices of this much time. */
const SLICE_MS = 20

/** One direction of a proxied connection. It holds, delays and paces bytes, and never loses or reorders any. */
export class FaultyStream {
  readonly #source: Socket
  readonly #sink: Socket
  readonly #fault: () => LinkFault
  /** A piece without bytes is the end of the stream. */
  #held: { bytes?: Buffer; dueMs: number }[] = []
  #heldBytes = 0
  #freeAtMs = 0
  #timer?: NodeJS.Timeout

  constructor(source: Socket, sink: Socket, fault: () => LinkFault) {
    this.#source = source
    this.#sink = sink
    this.#fault = fault
    source.on('data', (bytes) => this.#take(bytes)).on('close', () => this.#take(undefined))
    sink.on('drain', () => this.#flow()).on('close', () => this.#flow())
  }

  faultChanged(): void {
    if (!this.#fault().bytesPerSecond) this.#freeAtMs = 0
    this.#flow()
  }

  #take(bytes: Buffer | undefined): void {
    const { delayMs = 0, jitterMs = 0 } = this.#fault().latency ?? {}
    this.#held.push({ bytes, dueMs: performance.now() + delayMs + (2 * Math.random() - 1) * jitterMs })
    this.#heldBytes += bytes?.length ?? 0
    this.#flow()
  }

  #flow(): void {
    clearTimeout(this.#timer)
    if (this.#sink.destroyed) {
      this.#held = []
      this.#heldBytes = 0
    }
    const { cut, bytesPerSecond } = this.#fault()
    for (let piece = this.#held[0]; piece && !cut && !this.#sink.writableNeedDrain; piece = this.#held[0]) {
      const nowMs = performance.now()
      const waitMs = Math.max(piece.dueMs, this.#freeAtMs) - nowMs
      if (waitMs > 0) {
        this.#timer = setTimeout(() => this.#flow(), Math.ceil(waitMs))
        break
      }
      if (!piece.bytes) {
        this.#held.shift()
        this.#sink.destroySoon()
        break
      }
      const sent = bytesPerSecond ? piece.bytes.subarray(0, Math.ceil((bytesPerSecond * SLICE_MS) / 1000)) : piece.bytes
      if (bytesPerSecond) this.#freeAtMs = nowMs + (sent.length * 1000) / bytesPerSecond
      piece.bytes = piece.bytes.subarray(sent.length)
      if (piece.bytes.length === 0) this.#held.shift()
      this.#heldBytes -= sent.length
      this.#sink.write(sent)
    }
    if (this.#heldBytes > HELD_BYTES_MAX) this.#source.pause()
    else this.#source.resume()
  }
}
