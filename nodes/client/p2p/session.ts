import type { RlpItem } from '../chain/rlp.ts'
import type { Clock, Peer } from '../host/host.ts'
import { Alarm } from './alarm.ts'
import { Code, encodeExchange, PING_QUERY, ProtocolError } from './messages.ts'

const TIMEOUT_MS_MIN = 2000
const TIMEOUT_MS_MAX = 20_000
/** How many of the latest requests an answer is still matched to. */
const SENT_MAX = 64

interface Request {
  answerCode: number
  settle(answer: RlpItem[] | undefined): void
}

const PING: Request = { answerCode: Code.blockHeaders, settle() {} }

/** A connection whose peer has shown, by its Status, that it is on our chain. */
export class Session {
  readonly peer: Peer
  /** The highest block that the peer has itself said it holds. */
  height = 0
  /** The blocks that it last said it can serve. eth/68 has no word for where they begin. */
  range = { earliest: 0, latest: 0 }
  readonly drop: (reason: string) => void
  readonly #clock: Clock
  readonly #sent = new Map<bigint, { atMs: number; request: Request }>()
  readonly #waiting = new Set<Request>()
  #lastId = 0n
  #roundTripMs = 0
  #closed = false

  constructor(peer: Peer, clock: Clock, drop: (reason: string) => void) {
    this.peer = peer
    this.#clock = clock
    this.drop = drop
  }

  get closed(): boolean {
    return this.#closed
  }

  /** It grows with slow answers and not with silence, so that a link that heals is tried again soon. */
  get timeoutMs(): number {
    return Math.min(Math.max(2 * this.#roundTripMs, TIMEOUT_MS_MIN), TIMEOUT_MS_MAX)
  }

  /**
   * At each timeout, `askAgain` decides whether the request is repeated, which by default it is not. A late answer
   * to any copy counts. Resolves with undefined when it is given up, or the connection closes.
   */
  request(code: number, body: RlpItem[], askAgain = () => false): Promise<RlpItem[] | undefined> {
    if (this.#closed) return Promise.resolve(undefined)
    return new Promise((resolve) => {
      let waitedMs = 0
      const alarm = new Alarm(this.#clock, () => {
        waitedMs += TIMEOUT_MS_MIN
        // A long timeout can stem from a delay that has passed, so the link is measured again meanwhile.
        if (waitedMs < this.timeoutMs) this.#send(Code.getBlockHeaders, PING_QUERY, PING)
        else if (askAgain()) send()
        else return request.settle(undefined)
        alarm.set(TIMEOUT_MS_MIN)
      })
      const request: Request = {
        answerCode: code + 1,
        settle: (answer) => {
          if (!this.#waiting.delete(request)) return
          alarm.clear()
          resolve(answer)
        },
      }
      const send = () => {
        waitedMs = 0
        this.#send(code, body, request)
      }
      this.#waiting.add(request)
      alarm.set(TIMEOUT_MS_MIN)
      send()
    })
  }

  /** An answer that matches no request may just be very late, and is ignored. */
  answered(code: number, id: bigint, body: RlpItem[]): void {
    const sent = this.#sent.get(id)
    if (!sent) return
    if (code !== sent.request.answerCode) throw new ProtocolError(`request ${id} was answered with message ${code}`)
    this.#sent.delete(id)
    this.#roundTripMs = this.#clock.monotonicMs() - sent.atMs
    sent.request.settle(body)
  }

  close(): void {
    this.#closed = true
    this.#sent.clear()
    for (const request of this.#waiting) request.settle(undefined)
  }

  #send(code: number, body: RlpItem[], request: Request): void {
    const id = ++this.#lastId
    this.#sent.delete(id - BigInt(SENT_MAX))
    this.#sent.set(id, { atMs: this.#clock.monotonicMs(), request })
    this.peer.send(code, encodeExchange(id, body))
  }
}
