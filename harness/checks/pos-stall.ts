import type { BeaconStatus } from '../../base/beacon.ts'
import { formatDuration } from '../../base/duration.ts'
import { shortHex } from '../../base/hex.ts'
import { Conditions } from '../history/conditions.ts'
import type { Entry } from '../history/entries.ts'
import type { History } from '../history/history.ts'
import { faultsOf } from './node-faults.ts'

/** Where each node stood after these entries: its head and checkpoints, whose votes it had, and what was wrong with it. */
export function explainPosStall(history: History, entries: readonly Entry[]): string[] {
  const conditions = Conditions.after(entries)
  const statuses = new Map<string, BeaconStatus>()
  for (const entry of entries) {
    if (entry.type === 'beacon-status') statuses.set(entry.node, entry.status)
    if (entry.type === 'lifecycle') statuses.delete(entry.node)
  }

  const width = Math.max(0, ...[...conditions.nodes.keys()].map((node) => node.length))
  const lines = [...conditions.nodes].map(([node, { change, changedAtMs, height, head }]) => {
    const status = statuses.get(node)
    const facts = [`block ${height}${head ? ` (${shortHex(head)})` : ''}`]
    if (!conditions.isRunning(node))
      facts.push(change ? `${change} at ${formatDuration(changedAtMs)}` : 'never started')
    else facts.push(...(status ? describe(history, status) : []), ...faultsOf(conditions, node))
    return `${node.padEnd(width)}  ${facts.join('; ')}`
  })
  const count = Math.max(0, ...[...statuses.values()].map(({ validators }) => validators.length))
  return count > 0
    ? [`finality needs the votes of ${Math.ceil((2 * count) / 3)} of ${count} validators`, ...lines]
    : lines
}

function describe(history: History, { head, justified, finalized, attesters }: BeaconStatus): string[] {
  const names = attesters.map((address) => history.nameOf(address)).sort()
  return [
    `its beacon has head ${head.number}, justified ${justified.number}, finalized ${finalized.number}`,
    names.length > 0 ? `votes from ${names.join(', ')}` : 'no votes',
  ]
}
