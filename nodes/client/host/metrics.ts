import { once } from 'node:events'
import { createServer } from 'node:http'
import { Counter, collectDefaultMetrics, Gauge, Registry } from 'prom-client'
import { InputError, messageOf } from '../../../base/errors.ts'
import type { NodeEvent } from '../../../base/node-events.ts'
import { fileErrorReason } from '../../../base/text-file.ts'
import { hostAndPort, type ListenAddress } from './flags.ts'

const CONNECTIONS_MAX = 32
const IDLE_MS_MAX = 60_000

export interface Metrics {
  readonly port: number
  observe(event: NodeEvent): void
  close(): Promise<void>
}

export async function serveMetrics(address: ListenAddress, peerCount: () => number): Promise<Metrics> {
  const registry = new Registry()
  const observe = registerMetrics(registry, peerCount)
  const server = createServer((request, response) => {
    const [path] = (request.url ?? '').split('?')
    if (path !== '/' && path !== '/metrics') response.writeHead(404).end('the metrics are at /metrics\n')
    else
      registry.metrics().then(
        (text) => response.writeHead(200, { 'content-type': registry.contentType }).end(text),
        (error) => response.writeHead(500).end(`${messageOf(error)}\n`),
      )
  })
  server.maxConnections = CONNECTIONS_MAX
  server.setTimeout(IDLE_MS_MAX)
  try {
    await once(server.listen(address.port, address.bindAddress), 'listening')
  } catch (cause) {
    throw new InputError(`cannot serve metrics on ${hostAndPort(address)}: ${fileErrorReason(cause)}`, { cause })
  }
  const bound = server.address()

  return {
    port: typeof bound === 'object' && bound ? bound.port : address.port,
    observe,
    async close() {
      server.close().closeAllConnections()
      await once(server, 'close')
    },
  }
}

/** The only label is the kind of a vote, so the count of series is fixed. */
function registerMetrics(registry: Registry, peerCount: () => number): Metrics['observe'] {
  const about = (name: string, help: string) => ({ name: `chainquake_${name}`, help, registers: [registry] })
  collectDefaultMetrics({ register: registry })
  new Gauge({
    ...about('peers', 'Peers connected.'),
    collect() {
      this.set(peerCount())
    },
  })
  const head = new Gauge(about('head_block', 'The number of the head.'))
  const imported = new Counter(about('blocks_imported_total', 'Blocks added to the chain.'))
  const round = new Gauge(about('qbft_round', 'The round that was last entered.'))
  const laterRounds = new Counter(about('qbft_round_changes_total', 'Rounds entered other than round 0.'))
  const votes = new Counter({ ...about('qbft_votes_total', 'Messages signed and sent.'), labelNames: ['kind'] })
  const added = new Counter(about('pool_added_total', 'Transactions taken into the pool.'))
  const evicted = new Counter(about('pool_evicted_total', 'Transactions pushed out of a full pool.'))
  const lagged = new Counter(about('rpc_listeners_lagged_total', 'Filters and subscriptions ended for falling behind.'))
  const hits = new Counter(about('cache_hits_total', 'Reads by payloads that the execution cache served.'))
  const misses = new Counter(about('cache_misses_total', 'Reads by payloads that went on to the state.'))
  const hitRatio = new Gauge(about('cache_hit_ratio', 'Hits over hits and misses, since the start.'))
  const reads = { hits: 0, all: 0 }

  function countReads(payload: { hits: number; misses: number }): void {
    hits.inc(payload.hits)
    misses.inc(payload.misses)
    reads.hits += payload.hits
    reads.all += payload.hits + payload.misses
    if (reads.all > 0) hitRatio.set(reads.hits / reads.all)
  }

  return (event) => {
    if (event.type === 'recovered' || event.type === 'head') head.set(event.number)
    if (event.type === 'head') imported.inc()
    if (event.type === 'round') round.set(event.round)
    if (event.type === 'round' && event.round > 0) laterRounds.inc()
    if (event.type === 'vote') votes.inc({ kind: event.kind })
    if (event.type === 'pool-added') added.inc()
    if (event.type === 'pool-evicted') evicted.inc()
    if (event.type === 'listener-lagged') lagged.inc()
    if (event.type === 'cache-payload-ended') countReads(event)
  }
}
