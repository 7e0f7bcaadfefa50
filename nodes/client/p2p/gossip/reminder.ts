import type { Hex } from '../../../../base/hex.ts'
import type { Host } from '../../host/host.ts'
import type { Pool, PooledTransaction } from '../../pool/types.ts'
import { Alarm } from '../alarm.ts'
import type { Session } from '../session.ts'
import { announce } from './announce.ts'

const INTERVAL_MS = 2000
/** Of the best transactions, and as many again of the whole pool in turn. */
const SAMPLE_COUNT = 64

interface Reminder {
  added(pooled: PooledTransaction): void
  requested(session: Session, hashes: Hex[]): void
  stop(): void
}

/**
 * Announces again what stays in the pool, whatever a peer is thought to know: a message can be lost, and a refusal
 * can pass. To bound the cost of a pool that is stuck, peers get only a sample. One that asks for some of the sample
 * has missed something, and gets the whole pool next time.
 */
export function createReminder(host: Host, pool: Pool, sessions: ReadonlySet<Session>): Reminder {
  const addedAtMs = new WeakMap<PooledTransaction, number>()
  const lacking = new WeakSet<Session>()
  const alarm = new Alarm(host.clock, remind)
  let sample = new Map<Hex, PooledTransaction>()
  let cursor = 0

  function remind(): void {
    const all = pool.all()
    if (all.length > 0) alarm.set(INTERVAL_MS)
    const dueMs = host.clock.monotonicMs() - INTERVAL_MS
    const isStale = (pooled: PooledTransaction) => (addedAtMs.get(pooled) ?? dueMs) <= dueMs
    const stale = all.filter(isStale)

    cursor = cursor + SAMPLE_COUNT < stale.length ? cursor + SAMPLE_COUNT : 0
    const chosen = stale.length > 0 ? [...best(isStale), ...stale.slice(cursor, cursor + SAMPLE_COUNT)] : []
    sample = new Map(chosen.map((pooled) => [pooled.transaction.hash, pooled]))
    for (const session of sessions) announce(session, lacking.delete(session) ? stale : [...sample.values()])
  }

  function best(isStale: (pooled: PooledTransaction) => boolean): PooledTransaction[] {
    const found: PooledTransaction[] = []
    const source = pool.select()
    for (let next = source.next(); next && found.length < SAMPLE_COUNT; next = source.next()) {
      const pooled = pool.get(next.hash)
      if (pooled && isStale(pooled)) found.push(pooled)
    }
    return found
  }

  if (pool.all().length > 0) alarm.set(INTERVAL_MS)

  return {
    added(pooled) {
      addedAtMs.set(pooled, host.clock.monotonicMs())
      alarm.set(INTERVAL_MS)
    },
    requested(session, hashes) {
      if (hashes.some((hash) => sample.has(hash))) lacking.add(session)
    },
    stop: () => alarm.clear(),
  }
}
