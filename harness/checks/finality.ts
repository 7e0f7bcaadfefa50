import { formatDuration } from '../../base/duration.ts'
import { Conditions } from '../history/conditions.ts'
import type { BlockId, EntryOf } from '../history/entries.ts'
import type { History } from '../history/history.ts'
import { named } from './block-report.ts'
import { defineCheck, type Findings } from './check.ts'
import { excuseForFork } from './forks.ts'
import { finalityBoundMs } from './pos-promise.ts'
import { explainStall } from './stall.ts'

export const finality = defineCheck({
  name: 'finality',
  summary:
    'A block that a node has called finalized stays in its chain, its finalized block never moves back, and it moves on once the faults have ended.',
  unit: 'checkpoints',
  async judge(history, findings) {
    const excuse = await excuseForFork(history)
    if (excuse) return findings.inconclusive(excuse)

    const finalized = new Map<string, BlockId>()
    /** What a client that promises no durability had finalized before a crash: it may fall back, but not go elsewhere. */
    const forgotten = new Map<string, BlockId>()
    const crashed = new Set<string>()
    for (const entry of history.entries) {
      if (entry.type === 'lifecycle' && entry.change === 'wiped') finalized.delete(entry.node)
      // At the start, since what was read of it before the crash can be recorded after.
      if (entry.type === 'lifecycle' && entry.change === 'started' && crashed.delete(entry.node)) {
        const lost = finalized.get(entry.node)
        if (lost) forgotten.set(entry.node, lost)
        finalized.delete(entry.node)
      }
      if (entry.type === 'lifecycle' && entry.change === 'crashed' && history.lacks(entry.node, 'crashDurability'))
        crashed.add(entry.node)
      if (entry.type !== 'checkpoints' && entry.type !== 'reorg') continue
      const { node, atMs } = entry
      const before = finalized.get(node)
      if (entry.type === 'reorg') {
        if (!before || entry.ancestor.number >= before.number) continue
        const message = `${node} left finalized ${named(before)} in a reorg back to block ${entry.ancestor.number}`
        findings.violation(message, { node, block: before.number, atMs })
        continue
      }
      if (before || entry.finalized) findings.examine()
      const lost = forgotten.get(node)
      const isLevelAgain = lost && (entry.finalized?.number ?? 0) >= lost.number && forgotten.delete(node)
      const fault = faultIn(history, entry, before) ?? (isLevelAgain ? faultIn(history, entry, lost) : undefined)
      if (fault) findings.violation(`${node} ${fault}`, { node, block: (before ?? entry.finalized)?.number, atMs })
      if (entry.finalized?.number) finalized.set(node, entry.finalized)
      else finalized.delete(node)
    }
    judgeResumption(history, findings)
    findings.notApplicable('no node named a finalized block')
  },
})

function faultIn(
  history: History,
  { node, finalized, safe, head, beaconFinalized }: EntryOf<'checkpoints'>,
  before?: BlockId,
) {
  if (before && (finalized?.number ?? 0) < before.number)
    return `moved its finalized block back from ${named(before)} to ${finalized ? named(finalized) : 'none'}`
  if (!finalized) return undefined
  // A snapshot brings its finalized block with it, and the beacon node has yet to get there.
  const { origin } = history.node(node) ?? {}
  const brought = origin?.kind === 'snapshot' ? origin.number : 0
  if (beaconFinalized !== undefined && finalized.number > Math.max(beaconFinalized, brought))
    return `calls ${named(finalized)} finalized, though its beacon node has finalized only block ${beaconFinalized}`
  if (!safe) return `calls ${named(finalized)} finalized, and no block safe`
  if (before && history.descendsFrom(finalized, before) === false)
    return `finalized ${named(finalized)}, which does not descend from its finalized ${named(before)}`
  if (history.descendsFrom(head, finalized) === false)
    return `calls ${named(finalized)} finalized, but its head, ${named(head)}, does not descend from it`
  if (history.descendsFrom(safe, finalized) === false)
    return `calls ${named(safe)} safe, which does not descend from its finalized ${named(finalized)}`
  return undefined
}

/** From the moment at which every fault is undone and all nodes are on one chain. */
function judgeResumption(history: History, findings: Findings): void {
  const rejoined = history.all('settle').find(({ phase }) => phase === 'rejoined')
  const boundMs = finalityBoundMs(history)
  if (!history.beacon || !rejoined) return
  const waitedMs = history.attendedMsSince(rejoined.atMs)
  if (waitedMs <= boundMs + rejoined.boundMs) return

  const conditions = Conditions.after(history.entries)
  const heightBy = (node: string, untilMs: number) =>
    history.all('checkpoints').findLast((entry) => entry.node === node && entry.atMs <= untilMs)?.finalized?.number ?? 0
  for (const node of conditions.nodes.keys()) {
    const height = heightBy(node, rejoined.atMs)
    if (!conditions.isRunning(node) || heightBy(node, Number.POSITIVE_INFINITY) > height) continue
    findings.violation(
      `${node} finalized nothing above block ${height} in the ${formatDuration(waitedMs)} after every fault had ended; the bound is ${formatDuration(boundMs + rejoined.boundMs)}`,
      { node, block: height + 1, details: explainStall(history, history.entries.length) },
    )
  }
}
