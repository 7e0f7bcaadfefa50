import type { Hex } from '../../../base/hex.ts'
import type { Peer } from '../host/host.ts'
import type { Packet } from './message-codec.ts'
import type { Message } from './messages.ts'

export interface Received {
  message: Message
  packet: Packet
  from: Peer
}

const HEIGHTS_AHEAD_MAX = 10
const AUTHOR_BYTES_MAX = 16 * 1024 * 1024

/**
 * Messages for heights that this node has not begun. Each author has its own allowance, with one place for each
 * height and kind, and nothing gives way but to its own author's later round. What does not fit comes again.
 */
export class FutureMessages {
  readonly #byAuthor = new Map<Hex, Map<string, Received>>()

  /** The author must be a validator: that is what bounds the number of allowances. */
  add(received: Received, currentHeight: number): void {
    const { author, height, round, kind } = received.message
    if (height > currentHeight + HEIGHTS_AHEAD_MAX) return
    const places = this.#byAuthor.get(author) ?? new Map<string, Received>()
    const place = `${height}/${kind}`
    if (round <= (places.get(place)?.message.round ?? -1)) return

    let bytes = received.packet.payload.length
    for (const [other, { packet }] of places) if (other !== place) bytes += packet.payload.length
    if (bytes <= AUTHOR_BYTES_MAX) this.#byAuthor.set(author, places.set(place, received))
  }

  /** Removes all that is below this height. */
  prune(height: number): void {
    this.#remove((message) => message.height < height)
  }

  take(height: number): Received[] {
    return this.#remove((message) => message.height === height)
  }

  #remove(matches: (message: Message) => boolean): Received[] {
    const removed: Received[] = []
    for (const [author, places] of this.#byAuthor) {
      for (const [place, received] of places) {
        if (!matches(received.message)) continue
        places.delete(place)
        removed.push(received)
      }
      if (places.size === 0) this.#byAuthor.delete(author)
    }
    return removed
  }
}
