import { formatDuration } from '../../base/duration.ts'
import type { Conditions } from '../history/conditions.ts'
import type { LinkFault } from '../history/faults.ts'

/** What is wrong with a node and with the links to it, a phrase each. */
export function faultsOf(conditions: Conditions, node: string): string[] {
  const others = [...conditions.nodes.keys()].filter((other) => other !== node)
  const senders = (label: string, key: keyof LinkFault) => {
    const names = others.filter((other) => conditions.link(other, node)[key])
    return names.length > 0 ? [`${label} ${names.join(', ')}`] : []
  }
  const { skewMs = 0, disk, limits } = conditions.nodes.get(node) ?? {}
  return [
    ...(conditions.isByzantine(node) ? ['Byzantine'] : []),
    ...senders('cannot hear', 'cut'),
    ...senders('loses messages from', 'drop'),
    ...senders('slow links from', 'latency'),
    ...senders('narrow links from', 'bytesPerSecond'),
    ...(limits?.cpus ? [`limited to ${limits.cpus} CPUs`] : []),
    ...(limits?.memoryBytes ? [`limited to ${Math.round(limits.memoryBytes / 1e6)}MB`] : []),
    ...(skewMs ? [`clock ${formatDuration(Math.abs(skewMs))} ${skewMs > 0 ? 'ahead' : 'behind'}`] : []),
    ...(disk && disk.kind !== 'crash' ? [`${disk.kind} disk`] : []),
  ]
}
