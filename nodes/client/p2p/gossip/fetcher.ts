import { fromHex, type Hex } from '../../../../base/hex.ts'
import type { Host } from '../../host/host.ts'
import { Code } from '../messages.ts'
import type { Session } from '../session.ts'

const ANNOUNCED_PER_PEER_MAX = 8192
const REQUEST_HASHES_MAX = 256

interface Fetcher {
  announced(session: Session, hashes: Hex[]): void
  announcersOf(hash: Hex): Session[]
  /** Whether or not the pool takes it. */
  arrived(hash: Hex): void
  left(session: Session): void
}

interface Announcer {
  /** In the order announced, which for one sender is mostly the order of nonces. */
  hashes: Set<Hex>
  busy: boolean
}

/**
 * Asks for announced transactions: one request at a time to a peer, and each hash of one peer at a time. What a peer
 * does not deliver is asked of the next that announced it. Nothing is remembered of a transaction that has arrived,
 * so one that the pool refused is fetched again at its next announcement.
 */
export function createFetcher(host: Host, isKnown: (hash: Hex) => boolean): Fetcher {
  const announcers = new Map<Session, Announcer>()
  const requested = new Set<Hex>()

  function requestFrom(session: Session, announcer: Announcer): void {
    if (announcer.busy) return
    const batch: Hex[] = []
    for (const hash of announcer.hashes) {
      if (batch.length === REQUEST_HASHES_MAX) break
      if (requested.has(hash)) continue
      if (isKnown(hash)) announcer.hashes.delete(hash)
      else batch.push(hash)
    }
    if (batch.length === 0) return
    announcer.busy = true
    for (const hash of batch) requested.add(hash)
    host.spawn(() => fetchBatch(session, announcer, batch))
  }

  async function fetchBatch(session: Session, announcer: Announcer, batch: Hex[]): Promise<void> {
    await session.request(Code.getPooledTransactions, batch.map(fromHex))
    // An answer keeps the request's order and can be cut short by size, so those after its last are still to be had.
    const lastArrived = batch.findLastIndex((hash) => !announcer.hashes.has(hash))
    for (const hash of lastArrived < 0 ? batch : batch.slice(0, lastArrived)) announcer.hashes.delete(hash)
    for (const hash of batch) requested.delete(hash)
    announcer.busy = false
    for (const [other, itsAnnouncer] of announcers) if (other !== session) requestFrom(other, itsAnnouncer)
    if (!session.closed) requestFrom(session, announcer)
  }

  return {
    announced(session, hashes) {
      const announcer = announcers.get(session) ?? { hashes: new Set(), busy: false }
      announcers.set(session, announcer)
      for (const hash of hashes) {
        if (announcer.hashes.size >= ANNOUNCED_PER_PEER_MAX) break
        announcer.hashes.add(hash)
      }
      requestFrom(session, announcer)
    },
    announcersOf: (hash) => [...announcers].filter(([, { hashes }]) => hashes.has(hash)).map(([session]) => session),
    arrived(hash) {
      for (const { hashes } of announcers.values()) hashes.delete(hash)
    },
    left: (session) => announcers.delete(session),
  }
}
