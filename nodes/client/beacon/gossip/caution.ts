import type { Host } from '../../host/host.ts'
import type { Store } from '../store.ts'
import type { Fetcher } from './fetcher.ts'

/** How long peers get to tell a validator of the chain. One that has no blocks and has heard nobody may be wiped. */
const FAIR_MS = { usual: 2000, blank: 5000 }
/** A node that was frozen this long has missed blocks, and perhaps lost its connections. */
const FROZEN_MS = 2000
const THAW_MS = 1200

interface Parts {
  host: Pick<Host, 'clock' | 'network'>
  store: Store
  fetcher: Fetcher
}

/** Keeps a validator from signing on a stale chain, but never for long: one that is cut off has to go on alone. */
export class Caution {
  readonly #parts: Parts
  readonly #startedAtMs: number
  #hasWaited = false
  #thawedAtMs = 0

  constructor(parts: Parts) {
    this.#parts = parts
    this.#startedAtMs = parts.host.clock.monotonicMs()
  }

  noteLateTimer(lateMs: number): void {
    if (lateMs > FROZEN_MS) this.#thawedAtMs = this.#parts.host.clock.monotonicMs() + THAW_MS
  }

  isInformed(): boolean {
    const { host, store, fetcher } = this.#parts
    const nowMs = host.clock.monotonicMs()
    if (!this.#hasWaited) {
      const hasBlocks = store.choice.head().point.number > 0
      const { levelCount } = fetcher
      const fairMs = hasBlocks || levelCount > 0 ? FAIR_MS.usual : FAIR_MS.blank
      const hasHeardEnough = levelCount >= host.network.knownPeerCount() || (hasBlocks && levelCount > 0)
      this.#hasWaited = hasHeardEnough || nowMs - this.#startedAtMs >= fairMs
    }
    return this.#hasWaited && nowMs >= this.#thawedAtMs && !fetcher.isCatchingUp
  }
}
