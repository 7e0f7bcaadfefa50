import { formatDuration } from '../../base/duration.ts'
import { Conditions, type NodeCondition } from '../history/conditions.ts'
import type { DiskFault, LinkFault } from '../history/faults.ts'
import type { History } from '../history/history.ts'

/** A line for each fault that holds at the end of a history, other than a node being down or paused. */
export function faultsInForce(history: History): string[] {
  const conditions = new Conditions()
  for (const entry of history.entries) conditions.apply(entry)
  return [
    ...linkFaults(conditions),
    ...[...conditions.nodes].flatMap(([name, node]) => nodeFaults(node).map((fault) => `${name}: ${fault}`)),
  ]
}

/** Senders with the same fault towards the same receivers share a line, as do nodes that all have it among them. */
function linkFaults(conditions: Conditions): string[] {
  const names = [...conditions.nodes.keys()]
  const links = names.flatMap((from) =>
    names.map((to) => ({ from, to, faults: describeLink(conditions.link(from, to)) })),
  )
  return [...new Set(links.flatMap(({ faults }) => faults))].flatMap((fault) => {
    const hit = links.filter(({ faults }) => faults.includes(fault))
    const ends = names.filter((name) => hit.some(({ from, to }) => from === name || to === name))
    if (hit.length === ends.length * (ends.length - 1)) return [`between ${ends.join(', ')}: ${fault}`]
    const senders = new Map<string, string[]>()
    for (const name of ends) {
      const receivers = hit.flatMap(({ from, to }) => (from === name ? [to] : [])).join(', ')
      if (receivers) senders.set(receivers, [...(senders.get(receivers) ?? []), name])
    }
    return [...senders].map(([receivers, group]) => `${group.join(', ')} → ${receivers}: ${fault}`)
  })
}

function describeLink({ cut, latency, bytesPerSecond, drop = {} }: LinkFault): string[] {
  const jitter = latency?.jitterMs ? `, jitter ${formatDuration(latency.jitterMs)}` : ''
  return [
    ...(cut ? ['cut'] : []),
    ...(latency ? [`latency ${formatDuration(latency.delayMs)}${jitter}`] : []),
    ...(bytesPerSecond ? [`bandwidth ${bytesPerSecond / 1000}kB/s`] : []),
    ...Object.entries(drop).map(([kind, chance]) => `drops ${Number((100 * chance).toFixed(3))}% of ${kind} messages`),
  ]
}

function nodeFaults({ skewMs, disk, rpcFault, limits: { cpus, memoryBytes } }: NodeCondition): string[] {
  return [
    ...(skewMs ? [`clock ${formatDuration(Math.abs(skewMs))} ${skewMs > 0 ? 'ahead' : 'behind'}`] : []),
    ...(disk ? [describeDisk(disk)] : []),
    ...(rpcFault ? [`${rpcFault.kind} RPC`] : []),
    ...(cpus ? [`limited to ${cpus} CPUs`] : []),
    ...(memoryBytes ? [`limited to ${Math.round(memoryBytes / 1e6)}MB`] : []),
  ]
}

function describeDisk(fault: DiskFault): string {
  if (fault.kind === 'failing') return 'failing disk'
  if (fault.kind === 'slow') return `slow disk, ${formatDuration(fault.delayMs)} a sync`
  return `set to crash after write ${fault.afterWrites}`
}
