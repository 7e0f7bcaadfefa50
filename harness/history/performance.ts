import type { Hex } from '../../base/hex.ts'
import type { Percentiles, Performance } from '../../reports/report.ts'
import { canonicalChain } from './canonical-chain.ts'
import type { History } from './history.ts'

/** By nearest rank, so that each is a value that was seen. */
export function percentilesOf(samples: readonly number[]): Percentiles | undefined {
  if (samples.length === 0) return undefined
  const sorted = samples.toSorted((a, b) => a - b)
  const at = (percent: number) => rounded(sorted[Math.ceil((percent * sorted.length) / 100) - 1] ?? 0)
  return { count: sorted.length, p50: at(50), p95: at(95), p99: at(99) }
}

export function performanceOf(history: History): Performance {
  const arrivals = arrivalsOf(history)
  const sentAtMs = new Map<Hex, number>()
  for (const { hash, outcome, atMs } of history.all('submission'))
    if (outcome !== 'rejected' && !sentAtMs.has(hash)) sentAtMs.set(hash, atMs)

  const latencies: number[] = []
  let [fromMs, toMs] = [Number.POSITIVE_INFINITY, 0]
  for (const { block, atMs } of canonicalChain(history)) {
    const madeAtMs = arrivals.get(block.hash)?.[0]?.atMs ?? atMs
    for (const { hash } of block.transactions) {
      const sentMs = sentAtMs.get(hash)
      if (sentMs === undefined) continue
      // The answer to a submission can come after the block that holds it.
      latencies.push(Math.max(0, madeAtMs - sentMs))
      ;[fromMs, toMs] = [Math.min(fromMs, sentMs), Math.max(toMs, madeAtMs)]
    }
  }
  return {
    transactionsPerSecond: toMs > fromMs ? rounded((1000 * latencies.length) / (toMs - fromMs)) : undefined,
    inclusionMs: percentilesOf(latencies),
    propagationMs: percentilesOf(delaysIn(arrivals)),
    reads: readsOf(history),
  }
}

/** How long after the first node each other had each block, or each of these. A node that was down is left out. */
export function propagationDelays(history: History, on?: readonly string[]): number[] {
  return delaysIn(arrivalsOf(history), on)
}

/** For how long some node has had each block above this node's height, of those made since it came up. */
export function waitsOf(history: History, node: string, height: number, nowMs: number): number[] {
  const arrivals = arrivalsOf(history)
  const upSinceMs = history.all('ready').findLast((entry) => entry.node === node)?.atMs ?? 0
  return canonicalChain(history).flatMap(({ block }) => {
    const [first] = Number(block.number) > height ? (arrivals.get(block.hash) ?? []) : []
    return first && first.atMs >= upSinceMs ? nowMs - first.atMs : []
  })
}

function delaysIn(arrivals: Map<Hex, Arrival[]>, on?: readonly string[]): number[] {
  return [...arrivals.values()].flatMap(([first, ...others]) =>
    others.flatMap(({ node, atMs, upSinceMs }) =>
      first && upSinceMs <= first.atMs && (on?.includes(node) ?? true) ? [atMs - first.atMs] : [],
    ),
  )
}

function readsOf(history: History): Performance['reads'] {
  const all = history.all('read')
  if (all.length === 0) return undefined
  return [...new Set(all.map(({ method }) => method))].sort().flatMap((method) => {
    const reads = all.filter((read) => read.method === method)
    const latencyMs = percentilesOf(reads.map(({ durationMs }) => durationMs))
    return latencyMs ? [{ method, failed: reads.filter(({ failure }) => failure !== undefined).length, latencyMs }] : []
  })
}

interface Arrival {
  node: string
  atMs: number
  upSinceMs: number
}

/** By block, when each node first had it in its chain: by its own event, or else by when it was seen to. */
function arrivalsOf(history: History): Map<Hex, Arrival[]> {
  const arrivals = new Map<Hex, Arrival[]>()
  const upSince = new Map<string, number>()
  for (const entry of history.entries) {
    if (entry.type === 'lifecycle')
      upSince.set(entry.node, entry.change === 'resumed' ? entry.atMs : Number.POSITIVE_INFINITY)
    if (entry.type === 'ready') upSince.set(entry.node, entry.atMs)
    if (entry.type !== 'commit' && entry.type !== 'event') continue
    const hash = entry.type === 'commit' ? entry.hash : entry.event.type === 'head' && entry.event.hash
    if (!hash) continue
    const known = arrivals.get(hash) ?? []
    if (known.some(({ node }) => node === entry.node)) continue
    arrivals.set(hash, [...known, { node: entry.node, atMs: entry.atMs, upSinceMs: upSince.get(entry.node) ?? 0 }])
  }
  return arrivals
}

function rounded(value: number): number {
  return Math.round(value * 10) / 10
}
