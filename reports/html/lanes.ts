import type { Entry } from '../../harness/history/entries.ts'
import type { History } from '../../harness/history/history.ts'
import type { Lane, Span, Steps } from './page-data.ts'

export function secondsOf(atMs: number): number {
  return Math.round(atMs) / 1000
}

/** What each node went through. */
export function lanesOf(history: History): Lane[] {
  const end = secondsOf(history.entries.at(-1)?.atMs ?? 0)
  const lanes = new Map<string, Lane>()
  /** By node and subject. */
  const open = new Map<string, Span>()
  for (const entry of history.entries) {
    const at = secondsOf(entry.atMs)
    if (entry.type === 'node')
      lanes.set(entry.node, { node: entry.node, height: [[at], [0]], round: [[at], [0]], spans: [] })
    for (const { node, subject, text } of conditionsIn(entry)) {
      const key = `${node} ${subject}`
      const before = open.get(key)
      if (before) before.to = at
      open.delete(key)
      if (!text) continue
      const span: Span = { from: at, to: end, kind: subject === 'life' ? 'down' : 'fault', text }
      open.set(key, span)
      lanes.get(node)?.spans.push(span)
    }
    const lane = 'node' in entry ? lanes.get(entry.node) : undefined
    if (!lane) continue
    if (entry.type === 'commit') step(lane.height, at, entry.number)
    if (entry.type === 'reorg') step(lane.height, at, entry.ancestor.number)
    if (entry.type === 'lifecycle' && entry.change === 'wiped') step(lane.height, at, 0)
    if (entry.type === 'event' && entry.event.type === 'round') step(lane.round, at, entry.event.round)
  }
  return [...lanes.values()]
}

function step([times, values]: Steps, at: number, value: number): void {
  if (values.at(-1) === value) return
  times.push(at)
  values.push(value)
}

/** What an entry says is wrong with a node from now on. Without a text, nothing is. */
function conditionsIn(entry: Entry): { node: string; subject: string; text?: string }[] {
  const of = (node: string, subject: string, text: string | false) => [{ node, subject, text: text || undefined }]
  switch (entry.type) {
    case 'lifecycle':
      return of(entry.node, 'life', entry.change !== 'started' && entry.change !== 'resumed' && entry.change)
    case 'link': {
      const faults = Object.keys(entry.fault).map((key) => (key === 'bytesPerSecond' ? 'bandwidth' : key))
      return of(entry.from, `link ${entry.to}`, faults.length > 0 && `to ${entry.to}: ${faults.join(', ')}`)
    }
    case 'clock-skew':
      return of(entry.node, 'clock', entry.skewMs !== 0 && `clock off by ${entry.skewMs}ms`)
    case 'disk':
      return of(entry.node, 'disk', entry.fault !== null && `disk: ${entry.fault.kind}`)
    case 'rpc-fault':
      return of(entry.node, 'rpc', entry.fault !== null && `RPC: ${entry.fault.kind}`)
    case 'limits':
      return of(entry.node, 'limits', Object.keys(entry.limits).length > 0 && 'limited')
    case 'conduct':
      return of(entry.node, 'conduct', entry.misdeeds.join(', '))
    default:
      return []
  }
}
