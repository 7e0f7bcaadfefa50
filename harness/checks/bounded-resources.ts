import type { EntryOf } from '../history/entries.ts'
import { defineCheck } from './check.ts'

/** After this long unused, a node may drop a filter without a word. */
const FILTER_IDLE_MS_MAX = 5 * 60_000

export const boundedResources = defineCheck({
  name: 'bounded-resources',
  summary:
    'Queues, the pool, state layers and caches stay in their limits with stalled listeners attached, and a listener that falls behind is told.',
  unit: 'readings',
  judge(history, findings) {
    for (const { node, method, isUnknownMethod, reason } of history.all('resources-refused')) {
      if (isUnknownMethod && method === 'debug_resources') findings.notApplicable(`${node} does not serve ${method}`)
      else findings.inconclusive(`${node} failed at ${method}: ${reason}`)
    }

    // A peak stays, so each later sample would say the same again.
    const reported = new Set<string>()
    for (const { node, usage, atMs } of history.all('resources')) {
      findings.examine(usage.length)
      for (const { name, size, limit } of usage) {
        if (size <= limit || reported.has(`${node} ${name}`)) continue
        reported.add(`${node} ${name}`)
        findings.violation(`${node} reached ${size} in "${name}", where its limit is ${limit}`, { node, atMs })
      }
    }

    for (const filter of history.all('stalled-filter')) {
      findings.examine()
      const { node, feed, atMs } = filter
      const fault = faultOf(filter)
      if (fault) findings.violation(`a stalled filter of ${feed} on ${node} ${fault}`, { node, atMs })
    }

    const lagged = history.all('event').filter(({ event }) => event.type === 'listener-lagged').length
    if (history.all('resources').length > 0) findings.figure({ name: 'lagged listeners', value: lagged })
  },
})

/** What the listener itself can see, whatever the node says of its sizes. */
function faultOf(filter: EntryOf<'stalled-filter'>): string | undefined {
  if (filter.outcome === 'refused') {
    const isForgotten = /filter not found/i.test(filter.reason) && filter.idleMs < FILTER_IDLE_MS_MAX
    return isForgotten ? `was dropped, and not told why: ${filter.reason}` : undefined
  }
  const { messages, limit, owed } = filter
  if (messages > limit) return `held ${messages} messages, where its limit is ${limit}`
  return messages < owed ? `got ${messages} of at least ${owed} messages, and was not told of the loss` : undefined
}
