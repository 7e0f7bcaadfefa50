import { Counter, Gauge, Histogram, Registry } from 'prom-client'
import { fromHex } from '../../../base/hex.ts'
import { LATENCY_BUCKETS, type Monitored } from '../../../base/monitoring.ts'
import type { NodeEvent } from '../../../base/node-events.ts'
import { addressOfPublicKey } from '../../../base/signature.ts'
import type { Clock } from '../host/host.ts'
import type { Gate } from '../rpc/exposure.ts'
import { type RunningNode, type Vitals, watchVitals } from './vitals.ts'

const GAUGES: Record<string, [help: string, read: (vitals: Vitals) => number | boolean]> = {
  peers: ['Peers connected.', ({ peers }) => peers],
  head_block: ['The number of the head.', ({ head }) => head],
  finalized_block: ['The number of the finalized block.', ({ finalized }) => finalized],
  head_lag_blocks: ['How far the head is behind the highest block that a peer offers.', ({ lag }) => lag],
  head_age_seconds: ['How old the head is.', ({ ageMs }) => ageMs / 1000],
  head_overdue: ['1 if the head is older than ten block periods, and than 30 seconds.', ({ isOverdue }) => isOverdue],
  ready: ['1 if /ready gives 200.', ({ unreadiness }) => unreadiness === undefined],
  sync_starved: ['1 if every peer has pruned the next block.', ({ isStarved }) => isStarved],
  oldest_block: ['The oldest block that has its body and receipts.', ({ oldest }) => oldest.block],
  oldest_state_block: ['The oldest block that has its state.', ({ oldest }) => oldest.state],
  pool_transactions: ['Transactions in the pool.', ({ pooled }) => pooled],
  rpc_listener_lag_messages: [
    'The most messages that wait for one filter or subscription.',
    ({ listenerLag }) => listenerLag,
  ],
}

/** A node's metrics and readiness. It exists before the node does, so that a slow start is alive and not ready. */
export interface Monitor extends Monitored {
  readonly registry: Registry
  observe(event: NodeEvent): void
  timing(clock: Clock): Gate
  watch(node: RunningNode): void
}

/** The labels are the kind of a vote, whose turn was missed, and a method that exists: no caller can add a series. */
export function createMonitor(): Monitor {
  const registry = new Registry()
  const about = (name: string, help: string) => ({ name: `chainquake_${name}`, help, registers: [registry] })
  const gauges = Object.entries(GAUGES).map(([name, [help, read]]) => ({ gauge: new Gauge(about(name, help)), read }))
  const imported = new Counter(about('blocks_imported_total', 'Blocks added to the chain.'))
  const reorgs = new Histogram({
    ...about('reorg_depth_blocks', 'How many blocks each reorg left.'),
    buckets: [1, 2, 4, 8, 16, 64],
  })
  const round = new Gauge(about('qbft_round', 'The round that was last entered.'))
  const laterRounds = new Counter(about('qbft_round_changes_total', 'Rounds entered other than round 0.'))
  const votes = new Counter({ ...about('qbft_votes_total', 'Messages signed and sent.'), labelNames: ['kind'] })
  const missed = new Counter({
    ...about('qbft_missed_proposals_total', "Turns that brought no block, by the imported blocks' rounds."),
    labelNames: ['proposer'],
  })
  const added = new Counter(about('pool_added_total', 'Transactions taken into the pool.'))
  const evicted = new Counter(about('pool_evicted_total', 'Transactions pushed out of a full pool.'))
  const lagged = new Counter(about('rpc_listeners_lagged_total', 'Filters and subscriptions ended for falling behind.'))
  const hits = new Counter(about('cache_hits_total', 'Reads by payloads that the execution cache served.'))
  const misses = new Counter(about('cache_misses_total', 'Reads by payloads that went on to the state.'))
  const hitRatio = new Gauge(about('cache_hit_ratio', 'Hits over hits and misses, since the start.'))
  const durations = new Histogram({
    ...about('rpc_duration_seconds', 'How long calls took, those behind the JWT aside.'),
    labelNames: ['method'],
    buckets: LATENCY_BUCKETS,
  })
  const errors = new Counter({
    ...about('rpc_errors_total', 'Of those, the ones that gave an error.'),
    labelNames: ['method'],
  })
  const reads = { hits: 0, all: 0 }
  let vitals: (() => Vitals) | undefined

  function countReads(payload: { hits: number; misses: number }): void {
    hits.inc(payload.hits)
    misses.inc(payload.misses)
    reads.hits += payload.hits
    reads.all += payload.hits + payload.misses
    if (reads.all > 0) hitRatio.set(reads.hits / reads.all)
  }

  return {
    registry,
    unreadiness: () => (vitals ? vitals().unreadiness : 'it is starting'),

    metrics() {
      const now = vitals?.()
      if (now) for (const { gauge, read } of gauges) gauge.set(Number(read(now)))
      return registry.metrics()
    },

    observe(event) {
      if (event.type === 'head') imported.inc()
      if (event.type === 'round') round.set(event.round)
      if (event.type === 'round' && event.round > 0) laterRounds.inc()
      if (event.type === 'vote') votes.inc({ kind: event.kind })
      if (event.type === 'pool-added') added.inc()
      if (event.type === 'pool-evicted') evicted.inc()
      if (event.type === 'listener-lagged') lagged.inc()
      if (event.type === 'cache-payload-ended') countReads(event)
    },

    timing: (clock) => (method, run) => async (params) => {
      const beganMs = clock.monotonicMs()
      errors.inc({ method }, 0)
      try {
        return await run(params)
      } catch (error) {
        errors.inc({ method })
        throw error
      } finally {
        durations.observe({ method }, (clock.monotonicMs() - beganMs) / 1000)
      }
    },

    watch(node) {
      const { host, chain, consensus } = node
      const own = addressOfPublicKey(fromHex(host.network.id))
      vitals = watchVitals(node)
      for (const proposer of ['own', 'other']) missed.inc({ proposer }, 0)
      const countMissed = (proposers: string[]) => {
        for (const address of proposers) missed.inc({ proposer: address === own ? 'own' : 'other' })
      }
      chain.onHead(({ removed, added }) => {
        if (removed.length > 0) reorgs.observe(removed.length)
        // A count is not worth a node: a validator contract can be broken, or its state pruned.
        for (const { header } of added) consensus.missedProposers?.(header).then(countMissed, () => undefined)
      })
    },
  }
}
