import type { ChainReader } from '../chain/types.ts'
import type { RunningConsensus } from '../consensus.ts'
import type { Host } from '../host/host.ts'
import { describeStarved } from '../p2p/starvation.ts'
import type { Pool } from '../pool/types.ts'
import type { RpcServer } from '../rpc/types.ts'

/** A block is announced a moment before it is imported, and with short blocks the next may be too. */
const LAG_BLOCKS_TOLERATED = 3
const OVERDUE = { periods: 10, msMin: 30_000 }
/** The slot of the public networks. An execution client is not told what it is. */
const USUAL_PERIOD_MS = 12_000

export interface RunningNode {
  host: Host
  chain: ChainReader
  pool: Pool
  consensus: RunningConsensus
  rpc: RpcServer
}

export type Vitals = ReturnType<ReturnType<typeof watchVitals>>

/** Gives what reads how a node stands at that moment. */
export function watchVitals({ host: { clock, network }, chain, pool, consensus, rpc }: RunningNode) {
  const { eth } = consensus
  let movedAtMs = clock.monotonicMs()
  chain.onHead(() => {
    movedAtMs = clock.monotonicMs()
  })

  return () => {
    const { number, timestamp } = chain.head().header
    const lag = Math.max(0, eth.highestOffered() - number)
    // Timestamps tell of the time before the start, and blocks of under a second can take them ahead of the clock.
    const ageMs = Math.max(clock.monotonicMs() - movedAtMs, clock.wallMs() - 1000 * Number(timestamp))
    const periodMs = consensus.blockPeriodMs?.(number + 1) ?? USUAL_PERIOD_MS
    const isOverdue = ageMs > Math.max(OVERDUE.msMin, OVERDUE.periods * periodMs)
    const starved = eth.starved()
    const unreadiness = [
      starved && describeStarved(starved),
      lag > LAG_BLOCKS_TOLERATED && `it is ${lag} blocks behind its peers`,
      eth.peerCount() === 0 && network.knownPeerCount() > 0 && 'it has no peers',
      isOverdue && `its head, block ${number}, is ${Math.round(ageMs / 1000)}s old`,
    ].find((reason) => typeof reason === 'string')
    return {
      head: number,
      finalized: chain.finalized()?.header.number ?? 0,
      oldest: chain.oldest(),
      lag,
      ageMs,
      isOverdue,
      isStarved: starved !== undefined,
      peers: eth.peerCount(),
      pooled: pool.all().length,
      listenerLag: rpc.stats().longestQueue,
      /** Why it should get no traffic, if it should not. */
      unreadiness,
    }
  }
}
