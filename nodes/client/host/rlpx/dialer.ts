import type { Connection } from './connection.ts'

const DELAY_MS_MIN = 50
const DELAY_MS_MAX = 1000
/** A connection that ends sooner counts as a failure, so that a peer that always drops us is not dialled in a loop. */
const STABLE_MS = 2000

/** Decides when one trusted peer is dialled: whenever there is no connection to it, and one dial at a time. */
export class Dialer {
  /** Whether a dial has failed since the last connection. */
  hasFailed = false
  readonly #dial: () => Connection
  #attempt?: Connection
  #timer?: NodeJS.Timeout
  #delayMs = DELAY_MS_MIN
  #connectedAtMs?: number
  #isStopped = false

  constructor(dial: () => Connection) {
    this.#dial = dial
    this.#attempt = dial()
  }

  /** The peer has a connection, whoever dialled it. */
  connected(): void {
    this.#connectedAtMs = performance.now()
    this.hasFailed = false
    clearTimeout(this.#timer)
    // The rule for duplicates relies on this: a node that has a connection says Hello on no further dial.
    if (!this.#attempt?.hasSentHello) this.#attempt?.close('the peer dialled us first')
  }

  disconnected(): void {
    if (performance.now() - (this.#connectedAtMs ?? Infinity) >= STABLE_MS) this.#delayMs = DELAY_MS_MIN
    this.#connectedAtMs = undefined
    this.#schedule()
  }

  /** The connection that was dialled last has ended, at whatever stage. */
  attemptEnded(): void {
    this.#attempt = undefined
    this.#schedule()
  }

  stop(): void {
    this.#isStopped = true
    clearTimeout(this.#timer)
  }

  #schedule(): void {
    if (this.#isStopped || this.#attempt || this.#connectedAtMs !== undefined) return
    // The jitter parts two nodes that lost each other at the same moment.
    const delayMs = this.#delayMs * (0.5 + Math.random() / 2)
    this.#delayMs = Math.min(2 * this.#delayMs, DELAY_MS_MAX)
    this.#timer = setTimeout(() => {
      this.#attempt = this.#dial()
    }, delayMs)
  }
}
