import { shortHex } from '../../base/hex.ts'
import type { CacheEvent, NodeEvent } from '../../base/node-events.ts'
import { defineCheck, type Findings } from './check.ts'

/** A lease that has not been released, or that still has a user. */
interface OpenLease {
  leased: Extract<CacheEvent, { type: 'cache-leased' }>
  isPayloadRunning: boolean
  tasksRunning: Set<number>
  isReleased: boolean
}

/** One life of one node, at one event. */
interface Moment {
  node: string
  atMs: number
  leases: Map<number, OpenLease>
  findings: Findings
}

export const cacheGuard = defineCheck({
  name: 'cache-guard',
  summary: 'No two payloads use one execution cache at once, and no payload or prewarm task outlasts its lease.',
  unit: 'leases',
  judge(history, findings) {
    findings.notApplicable('no node reported a lease of an execution cache')
    const lives = new Map<string, Moment['leases']>()
    const totals = { leased: 0, contended: 0, hits: 0, misses: 0 }
    for (const entry of history.entries) {
      // Not at the end of a life: that is recorded when it is asked for, and the node can still speak after it.
      if (entry.type === 'lifecycle' && entry.change === 'started') lives.delete(entry.node)
      if (entry.type !== 'event' || !isCacheEvent(entry.event)) continue
      const { node, atMs, event } = entry
      const leases = lives.get(node) ?? new Map<number, OpenLease>()
      lives.set(node, leases)
      if (event.type === 'cache-payload-ended') {
        totals.hits += event.hits
        totals.misses += event.misses
      }
      if (event.type === 'cache-leased') {
        totals.leased++
        if (leasesOn(event.wanted, leases).length > 0) totals.contended++
        judgeLending(event, { node, atMs, leases, findings })
      } else judgeUse(event, { node, atMs, leases, findings })
    }

    const { leased, contended, hits, misses } = totals
    if (leased > 0) findings.figure({ name: 'contended moments', value: contended })
    if (hits + misses > 0)
      findings.figure({ name: 'hit rate', value: Math.round((1000 * hits) / (hits + misses)) / 10, unit: '%' })
  },
})

function judgeLending(leased: OpenLease['leased'], { node, atMs, leases, findings }: Moment): void {
  findings.examine()
  const [other] = leasesOn(leased.cache, leases)
  if (other) {
    const [task] = other.tasksRunning
    const payload = `payload ${shortHex(other.leased.hash)}`
    let use = `${payload} still held it`
    if (task !== undefined) use = `prewarm task ${task} of ${payload} was still writing to it`
    if (other.isPayloadRunning) use = `${payload} was still executing on it`
    const message = `${node} lent ${cacheOf(other)} to payload ${shortHex(leased.hash)} while ${use}`
    findings.violation(message, { node, block: leased.number, atMs })
  }
  leases.set(leased.lease, { leased, isPayloadRunning: true, tasksRunning: new Set(leased.tasks), isReleased: false })
}

function judgeUse(event: Exclude<CacheEvent, { type: 'cache-leased' }>, moment: Moment): void {
  const { node, atMs, leases, findings } = moment
  const lease = leases.get(event.lease)
  if (event.type === 'cache-write' && !lease?.tasksRunning.has(event.task)) {
    const message = `prewarm task ${event.task} of ${node} wrote ${entries(event.entries)} to a cache that it had no lease on`
    findings.violation(message, { node, atMs })
    return
  }
  if (!lease) {
    findings.inconclusive(`${node} reported ${event.type} for lease ${event.lease}, which was not open`)
    return
  }

  const lateUse = lease.isReleased && describeUse(event, lease)
  if (lateUse) {
    const message = `${node} ended the lease of payload ${shortHex(lease.leased.hash)}, and then ${lateUse}`
    findings.violation(message, { node, block: lease.leased.number, atMs })
  }
  if (event.type === 'cache-task-ended') lease.tasksRunning.delete(event.task)
  if (event.type === 'cache-payload-ended') lease.isPayloadRunning = false
  if (event.type === 'cache-released') lease.isReleased = true
  if (lease.isReleased && !lease.isPayloadRunning && lease.tasksRunning.size === 0) leases.delete(event.lease)
}

function describeUse(event: CacheEvent, lease: OpenLease): string | undefined {
  const cache = cacheOf(lease)
  if (event.type === 'cache-write') return `prewarm task ${event.task} wrote ${entries(event.entries)} to ${cache}`
  if (event.type === 'cache-task-ended') return `prewarm task ${event.task} went on using ${cache}`
  return event.type === 'cache-payload-ended' ? `the payload went on using ${cache}` : undefined
}

const isCacheEvent = (event: NodeEvent): event is CacheEvent => event.type.startsWith('cache-')
const entries = (count: number) => `${count} ${count === 1 ? 'entry' : 'entries'}`
const cacheOf = ({ leased }: OpenLease) => `the cache of block ${leased.number - 1} (${shortHex(leased.parentHash)})`

function leasesOn(cache: number, leases: Moment['leases']): OpenLease[] {
  return [...leases.values()].filter(({ leased }) => leased.cache === cache)
}
