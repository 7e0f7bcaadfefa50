import { formatDuration } from '../../base/duration.ts'
import type { QbftStatus } from '../../base/node-events.ts'
import { counted } from '../../reports/text.ts'
import { Conditions } from '../history/conditions.ts'
import type { History } from '../history/history.ts'
import { qbftSettingsAt, quorumOf } from '../verify/qbft-schedule.ts'
import { faultsOf } from './node-faults.ts'
import { explainPosStall } from './pos-stall.ts'

/**
 * Where each node stood after the first `entryCount` entries: its height and round, whom it had heard from, what was
 * wrong with it, and who was missing from the quorum.
 */
export function explainStall(history: History, entryCount: number): string[] {
  const entries = history.entries.slice(0, entryCount)
  if (history.beacon) return explainPosStall(history, entries)
  const conditions = new Conditions()
  const statuses = new Map<string, QbftStatus>()
  const rounds = new Map<string, { height: number; round: number }>()
  const starved = new Map<string, number>()
  for (const entry of entries) {
    conditions.apply(entry)
    if (entry.type === 'event' && entry.event.type === 'starved') starved.set(entry.node, entry.event.number)
    if (entry.type === 'status') statuses.set(entry.node, entry.status)
    if (entry.type === 'event' && entry.event.type === 'round') rounds.set(entry.node, entry.event)
    if (entry.type === 'lifecycle') statuses.delete(entry.node)
    if (entry.type === 'lifecycle' && entry.change === 'wiped') rounds.delete(entry.node)
    if (entry.type === 'commit' && (statuses.get(entry.node)?.height ?? 0) <= entry.number) statuses.delete(entry.node)
  }

  const width = Math.max(0, ...[...conditions.nodes.keys()].map((node) => node.length))
  const lines = [...conditions.nodes].map(([node, { change, changedAtMs, height }]) => {
    const status = statuses.get(node)
    const last = rounds.get(node)
    const place = status ?? (last && last.height > height ? last : undefined)
    const facts = [place ? `height ${place.height}, round ${place.round}` : `height ${height + 1}`]
    if (!conditions.isRunning(node))
      facts.push(change ? `${change} at ${formatDuration(changedAtMs)}` : 'never started')
    else facts.push(...(status ? heard(history, node, status) : []), ...faultsOf(conditions, node))
    if (starved.get(node) === height + 1) facts.push(`cannot sync: every peer has pruned block ${height + 1}`)
    return `${node.padEnd(width)}  ${facts.join('; ')}`
  })
  const newest = entries.findLast((entry) => entry.type === 'block')
  const number = Number(newest?.block.number ?? 0)
  const ageMs = (entries.at(-1)?.atMs ?? 0) - (newest?.atMs ?? 0)
  const { blockPeriodMs, requestTimeoutMs } = qbftSettingsAt(history.genesis, number + 1)
  if (number > 0 && ageMs < blockPeriodMs + requestTimeoutMs)
    return [`the chain has not stalled: block ${number} came ${formatDuration(ageMs)} ago`, ...lines]
  return [...quorumLine(history, [...statuses.values()]), ...lines]
}

/** Told from the node that is furthest on, and among those from the one that has heard the most. */
function quorumLine(history: History, statuses: QbftStatus[]): string[] {
  const [best] = statuses.sort((a, b) => b.height - a.height || phaseOf(b).authors.length - phaseOf(a).authors.length)
  if (!best) return []
  const { kind, authors } = phaseOf(best)
  const quorum = quorumOf(best.validators.length)
  const needs = `block ${best.height} needs a quorum of ${quorum} of ${best.validators.length} validators`
  if (authors.length === 0) return [`${needs}; no vote has been cast for it yet`]
  const missing = best.validators
    .filter((address) => !authors.includes(address))
    .map((address) => history.nameOf(address))
  if (authors.length >= quorum)
    return [
      `${needs}; that many have sent ${kind}s in round ${best.round}, which ${history.nameOf(best.proposer)} leads`,
    ]
  return [`${needs} and has ${counted(authors.length, kind)}; missing: ${missing.sort().join(', ')}`]
}

/** The votes that the node is collecting now. */
function phaseOf({ validators, prepares, commits, roundChanges, hasProposal }: QbftStatus) {
  if (!hasProposal && roundChanges.length > 0) return { kind: 'round change', authors: roundChanges }
  if (prepares.length >= quorumOf(validators.length)) return { kind: 'commit', authors: commits }
  return { kind: 'prepare', authors: prepares }
}

function heard(history: History, node: string, status: QbftStatus): string[] {
  if (!status.validators.some((address) => history.nameOf(address) === node)) return ['not a validator']
  const { kind, authors } = phaseOf(status)
  const names = authors.map((address) => history.nameOf(address)).sort()
  const proposal = `${status.hasProposal ? 'has the' : 'no'} proposal from ${history.nameOf(status.proposer)}`
  return [proposal, names.length > 0 ? `${kind}s from ${names.join(', ')}` : 'no votes']
}
