import { LRUCache } from 'lru-cache'
import type { Hex } from '../../../base/hex.ts'
import { counted } from '../cache/counted.ts'
import type { Cancel, Clock, Peer } from '../host/host.ts'
import type { Received } from './future-messages.ts'
import type { Peers } from './peers.ts'

const MESSAGES_MAX = 2048
/** For each author, within `resendMs / 2`. An honest one signs four messages a round. */
const OFFERS_MAX = 32
/** The longest pause between two relays of one message, in re-send periods. */
const PAUSE_PERIODS_MAX = 16

interface Passage {
  /** Those that have sent it to us since it was last offered. */
  holders: Set<Peer>
  cancel?: Cancel
  pauseMs: number
  pausedUntilMs: number
}

/**
 * Passes messages on, for validators that are not connected to their authors. Relaying each at once costs n³ sends a
 * height, and when those queue up, their echoes are taken for re-sent messages and never die down. So a message waits
 * a quarter of a period, in which a healthy network decides the height, and is relayed again at growing intervals.
 */
export class Relay {
  readonly #clock: Clock
  readonly #peers: Peers
  readonly #resendMs: number
  readonly #passages = new LRUCache<string, Passage>({
    ...counted(MESSAGES_MAX),
    dispose: ({ cancel }) => cancel?.(),
  })
  readonly #offers = new Map<string, { sinceMs: number; count: number }>()

  constructor(clock: Clock, peers: Peers, resendMs: number) {
    this.#clock = clock
    this.#peers = peers
    this.#resendMs = resendMs
  }

  offer(id: string, received: Received, validators: readonly Hex[]): void {
    const passage = this.#passages.get(id) ?? { holders: new Set(), pauseMs: this.#resendMs, pausedUntilMs: 0 }
    if (passage.cancel || this.#clock.monotonicMs() < passage.pausedUntilMs || !this.#isWithinShare(received)) return
    const { message, packet, from } = received
    passage.holders = new Set([from])
    passage.cancel = this.#clock.after(this.#resendMs / 4, () => {
      passage.cancel = undefined
      passage.pausedUntilMs = this.#clock.monotonicMs() + passage.pauseMs
      passage.pauseMs = Math.min(2 * passage.pauseMs, PAUSE_PERIODS_MAX * this.#resendMs)
      this.#peers.send(packet, validators, (peer, address) => !passage.holders.has(peer) && address !== message.author)
    })
    this.#passages.set(id, passage)
  }

  noteHolder(id: string, peer: Peer): void {
    const passage = this.#passages.get(id)
    if (passage?.cancel) passage.holders.add(peer)
  }

  /** The height is decided, and whoever lacks its block gets it by sync. */
  clear(): void {
    this.#passages.clear()
    this.#offers.clear()
  }

  /** What comes straight from its author is counted apart, so that nobody can use up another's share by replays. */
  #isWithinShare({ message: { author }, from }: Received): boolean {
    const share = `${author}/${this.#peers.addressOf(from) === author}`
    const nowMs = this.#clock.monotonicMs()
    const recent = this.#offers.get(share)
    if (recent && nowMs - recent.sinceMs < this.#resendMs / 2) return ++recent.count <= OFFERS_MAX
    this.#offers.set(share, { sinceMs: nowMs, count: 1 })
    return true
  }
}
