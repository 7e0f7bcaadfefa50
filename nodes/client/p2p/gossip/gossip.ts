import type { Hex } from '../../../../base/hex.ts'
import { InvalidTransactionError } from '../../chain/errors.ts'
import type { ChainReader } from '../../chain/types.ts'
import type { Host } from '../../host/host.ts'
import { hashOfPooled } from '../../pool/sidecar.ts'
import type { Pool } from '../../pool/types.ts'
import type { Session } from '../session.ts'
import { announce } from './announce.ts'
import { createBroadcaster } from './broadcaster.ts'
import { createFetcher } from './fetcher.ts'
import { createReminder } from './reminder.ts'

export interface Gossip {
  /** Whether this peer may learn of the pool. Any peer may add to it. */
  isOpenTo(session: Session): boolean
  joined(session: Session): void
  left(session: Session): void
  announced(session: Session, hashes: Hex[]): void
  requested(session: Session, hashes: Hex[]): void
  /** Throws `DecodeError`. A refusal is no fault of the peer's, whose head or limits can differ from ours. */
  received(session: Session, transactions: Uint8Array[]): void
  stop(): void
}

/** `sessions` are the peers that it tells of transactions. */
export function startGossip(host: Host, chain: ChainReader, pool: Pool, sessions: ReadonlySet<Session>): Gossip {
  const isKnown = (hash: Hex) => pool.get(hash) !== undefined || chain.locate(hash) !== undefined
  const broadcaster = createBroadcaster(host, pool, sessions)
  const fetcher = createFetcher(host, isKnown)
  const reminder = createReminder(host, pool, sessions)

  const cancelOnAdded = pool.onAdded((pooled) => {
    const { hash } = pooled.transaction
    broadcaster.queue(hash, fetcher.announcersOf(hash))
    reminder.added(pooled)
  })

  return {
    isOpenTo: (session) => sessions.has(session),
    joined: (session) => sessions.has(session) && announce(session, pool.all()),
    left: fetcher.left,
    requested: reminder.requested,
    announced(session, hashes) {
      for (const hash of hashes) broadcaster.heldBy(session, hash)
      fetcher.announced(session, hashes)
    },
    received(session, transactions) {
      for (const encoded of transactions) {
        const hash = hashOfPooled(encoded)
        try {
          if (!isKnown(hash)) pool.add(encoded)
        } catch (error) {
          if (!(error instanceof InvalidTransactionError)) throw error
        }
        broadcaster.heldBy(session, hash)
        fetcher.arrived(hash)
      }
    },
    stop() {
      cancelOnAdded()
      broadcaster.stop()
      reminder.stop()
    },
  }
}
