import { Counter, Gauge, Histogram, Registry } from 'prom-client'
import { LATENCY_BUCKETS } from '../../base/monitoring.ts'
import { READ_METHODS } from '../../base/rpc-methods.ts'
import type { Upstream } from './upstream.ts'

/** The labels are the nodes behind it and a fixed list of methods: no caller can add a series. */
export function createGatewayMetrics() {
  const registry = new Registry()
  const about = (name: string, help: string, ...labelNames: string[]) => ({
    name: `chainquake_gateway_${name}`,
    help,
    labelNames,
    registers: [registry],
  })
  const durations = new Histogram({
    ...about('rpc_duration_seconds', 'How long calls took, retries included.', 'method'),
    buckets: LATENCY_BUCKETS,
  })
  const failures = new Counter(about('failures_total', 'Calls that no node served.'))
  const retries = new Counter(about('retries_total', 'Calls that went on to another node.'))
  const served = new Counter(about('served_total', 'Calls that a node served.', 'node'))
  const errors = new Counter(about('node_errors_total', 'Calls and looks at its head at which a node failed.', 'node'))
  const head = new Gauge(about('head_block', 'The highest block that any node has had.'))
  const usable = new Gauge(about('usable_nodes', 'The nodes that it would serve from.'))
  const lag = new Gauge(about('node_lag_blocks', 'How far a node is under that.', 'node'))
  const open = new Gauge(about('node_breaker_open', '1 while a node gets no calls.', 'node'))
  const score = new Gauge(about('node_score_seconds', "A node's latency, with penalties for errors and lag.", 'node'))

  return {
    failures,
    retries,
    served,
    errors,
    observe(name: string, durationMs: number): void {
      const method = READ_METHODS.has(name) || name === 'eth_sendRawTransaction' ? name : 'other'
      durations.observe({ method }, durationMs / 1000)
    },
    text(now: { top: number; nowMs: number; upstreams: readonly Upstream[]; usableCount: number }): Promise<string> {
      head.set(now.top)
      usable.set(now.usableCount)
      for (const upstream of now.upstreams) {
        const labels = { node: upstream.name }
        for (const counter of [served, errors]) counter.inc(labels, 0)
        lag.set(labels, upstream.lagUnder(now.top))
        open.set(labels, Number(upstream.isOpen))
        score.set(labels, upstream.score(now.top, now.nowMs) / 1000)
      }
      return registry.metrics()
    },
  }
}
