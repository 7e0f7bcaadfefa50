import { shortHex } from '../../../base/hex.ts'
import { DecodeError } from '../chain/errors.ts'
import type { Chain } from '../chain/types.ts'
import type { Cancel, Host, Peer } from '../host/host.ts'
import type { Pool } from '../pool/types.ts'
import { type Announcer, startAnnouncer } from './announcer.ts'
import { type Backfill, startBackfill } from './backfill/backfill.ts'
import type { BlockJudge } from './backfill/branch.ts'
import { dispatch } from './dispatch.ts'
import { startGossip } from './gossip/gossip.ts'
import { startHandshake } from './handshake.ts'
import { Code, MESSAGE_BYTES_MAX, ProtocolError } from './messages.ts'
import { startRangeAnnouncer } from './range-announcer.ts'
import { Session } from './session.ts'
import { type Starvation, watchStarvation } from './starvation.ts'
import { createStatusExchange } from './status.ts'
import { startSync } from './sync/sync.ts'
import type { BlockSource, EthService, Sync } from './types.ts'

interface EthParts {
  host: Host
  chain: Chain
  pool: Pool
  /** Only trusted peers learn of its pending transactions. */
  isPublic?: boolean
}

/** Announces each head, and follows those of peers. */
export function startEth(parts: EthParts): EthService<Sync> {
  const { host, chain } = parts
  return startProtocol(parts, (sessions, starvation) => [
    startAnnouncer(host, chain, sessions),
    startSync(host, chain, starvation),
  ])
}

/** After the merge: fetches only the blocks that it is told to, and hands them to `judge`. */
export function startMergedEth(parts: EthParts, judge: BlockJudge): EthService<Backfill> {
  const { host, chain } = parts
  return startProtocol(parts, (sessions, starvation) => [
    startRangeAnnouncer(chain, sessions),
    startBackfill(host, { chain, judge, sessions, starvation }),
  ])
}

/** eth/68 and eth/69. The caller hands `handler` to the network. */
function startProtocol<Source extends BlockSource>(
  { host, chain, pool, isPublic }: EthParts,
  startBlocks: (sessions: ReadonlySet<Session>, starvation: Starvation) => [Announcer, Source],
): EthService<Source> {
  const handshakes = new Map<Peer, Cancel>()
  const sessionOf = new Map<Peer, Session>()
  const sessions = new Set<Session>()
  const status = createStatusExchange(chain)
  const confidants = new Set<Session>()
  const starvation = watchStarvation(host, chain, sessions)
  const [announcer, sync] = startBlocks(sessions, starvation)
  const gossip = startGossip(host, chain, pool, confidants)
  let stopped = false

  function admit(peer: Peer, code: number, payload: Uint8Array): void {
    if (code !== Code.status) throw new ProtocolError(`message ${code} came before Status`)
    const head = status.accept(peer.version, payload)
    endHandshake(peer)
    const session = new Session(peer, host.clock, (reason) => drop(peer, reason))
    session.height = head.number ?? 0
    session.range = { earliest: head.earliest ?? 0, latest: session.height }
    sessionOf.set(peer, session)
    sessions.add(session)
    if (!isPublic || host.network.isTrusted(peer.id)) confidants.add(session)
    sync.joined(session, head)
    announcer.joined()
    gossip.joined(session)
  }

  function endHandshake(peer: Peer): void {
    handshakes.get(peer)?.()
    handshakes.delete(peer)
  }

  function forget(peer: Peer): void {
    endHandshake(peer)
    const session = sessionOf.get(peer)
    if (!session) return
    sessionOf.delete(peer)
    sessions.delete(session)
    confidants.delete(session)
    session.close()
    sync.left(session)
    gossip.left(session)
  }

  function drop(peer: Peer, reason: string): void {
    host.log('warn', 'dropping a peer', { peer: shortHex(peer.id), reason })
    forget(peer)
    peer.disconnect(reason)
  }

  return {
    sync,
    handler: {
      connected(peer) {
        if (stopped) return
        const cancel = startHandshake(peer, status.ours(peer.version), host.clock, (reason) => drop(peer, reason))
        handshakes.set(peer, cancel)
      },
      message(peer, code, payload) {
        const session = sessionOf.get(peer)
        if (!session && !handshakes.has(peer)) return
        try {
          if (payload.length > MESSAGE_BYTES_MAX) throw new ProtocolError(`a message of ${payload.length} bytes`)
          if (session) dispatch({ chain, pool, sync, gossip }, session, code, payload)
          else admit(peer, code, payload)
        } catch (error) {
          if (!(error instanceof DecodeError || error instanceof ProtocolError)) throw error
          drop(peer, error.message)
        }
      },
      disconnected: forget,
    },
    peerCount: () => sessions.size,
    highestOffered: () =>
      Math.max(sync.progress()?.highestBlock ?? 0, ...[...sessions].map(({ range }) => range.latest)),
    starved: starvation.current,
    stop() {
      stopped = true
      announcer.stop()
      sync.stop()
      gossip.stop()
      for (const peer of [...handshakes.keys(), ...sessionOf.keys()]) forget(peer)
    },
  }
}
