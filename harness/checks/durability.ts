import { type Hex, shortHex } from '../../base/hex.ts'
import { ABILITIES } from '../../nodes/adapters/client-spec.ts'
import type { BlockId, EntryOf } from '../history/entries.ts'
import type { RpcBlock } from '../history/rpc-objects.ts'
import { named } from './block-report.ts'
import { defineCheck } from './check.ts'

export const durability = defineCheck({
  name: 'durability',
  summary: 'What a node reported as committed is still there, whole, after its crash or restart.',
  unit: 'reads after a restart',
  judge(history, findings) {
    // The highest block that each node has reported since it was last wiped.
    const reported = new Map<string, BlockId>()
    // Where a head can move down, it is the last one. Commits trail the events of a node that has them.
    const announcers = new Set<string>()
    const report = (node: string, block: BlockId) => {
      if (history.beacon || block.number >= (reported.get(node)?.number ?? 0)) reported.set(node, block)
    }
    // Under proof of stake: the heads that each node has set out to write since the last that it announced.
    const chosen = new Map<string, Hex[]>()
    /** Those that have been started, and have not said yet what they found on their disks. */
    const recovering = new Set<string>()
    const hashes = new Map<string, Hex>()
    /** Those that have crashed, and whose client promises nothing for that. */
    const excused = new Set<string>()

    for (const entry of history.entries) {
      if (entry.type === 'lifecycle' && entry.change === 'wiped') reported.delete(entry.node)
      if (entry.type === 'lifecycle') {
        const { node, change, reason, atMs } = entry
        if (change === 'stopped') excused.delete(node)
        if (change === 'crashed' && history.lacks(node, 'crashDurability')) {
          excused.add(node)
          findings.notApplicable(`${history.clientOf(node)?.name} does not ${ABILITIES.crashDurability}`)
        }
        const before = reported.get(node)
        if (change === 'died' && before && recovering.has(node))
          findings.violation(`${node} had reported ${named(before)}, but could not start again: ${reason}`, {
            node,
            block: before.number,
            atMs,
          })
        if (change === 'started' && announcers.has(node)) recovering.add(node)
        else recovering.delete(node)
      }
      if (entry.type === 'commit') {
        if (!history.beacon || !announcers.has(entry.node)) report(entry.node, entry)
        hashes.set(`${entry.node} ${entry.number}`, entry.hash)
      }
      if (entry.type === 'event' && entry.event.type === 'head') {
        announcers.add(entry.node)
        chosen.delete(entry.node)
        report(entry.node, entry.event)
      }
      if (entry.type === 'event' && entry.event.type === 'head-chosen')
        chosen.set(entry.node, [...(chosen.get(entry.node) ?? []), entry.event.hash])

      if (entry.type === 'event' && entry.event.type === 'recovered') {
        const { node, event: found, atMs } = entry
        recovering.delete(node)
        const before = reported.get(node)
        if (!before) continue
        findings.examine()
        if (history.beacon) reported.set(node, found)
        const isLost = history.beacon
          ? found.hash !== before.hash && !chosen.get(node)?.includes(found.hash)
          : isSetBack(before, found)
        if (isLost)
          findings.violation(
            `${node} had reported block ${before.number} (${shortHex(before.hash)}), but restarted at block ${found.number} (${shortHex(found.hash)})`,
            { node, block: before.number, atMs },
          )
      }
      if (entry.type === 'reread' && !excused.has(entry.node)) {
        const hash = hashes.get(`${entry.node} ${entry.number}`)
        const block = hash && history.block(hash)?.block
        if (!block) continue
        findings.examine()
        const loss = lossIn(entry, block)
        if (loss)
          findings.violation(
            `after its restart ${entry.node} ${loss} block ${entry.number} (${shortHex(block.hash)})`,
            {
              node: entry.node,
              block: entry.number,
              atMs: entry.atMs,
            },
          )
      }
    }
    findings.notApplicable('no node with blocks restarted')
  },
})

function isSetBack(before: BlockId, found: BlockId): boolean {
  return found.number < before.number || (found.number === before.number && found.hash !== before.hash)
}

function lossIn({ hash, receipts, located, hasState }: EntryOf<'reread'>, block: RpcBlock): string | undefined {
  const count = block.transactions.length
  if (hash !== block.hash) return hash ? `serves ${shortHex(hash)} in place of` : 'no longer has'
  if (receipts !== count) return `has ${receipts ?? 'no'} receipts for the ${count} transactions of`
  if (located !== count) return `finds only ${located} of the ${count} transactions of`
  return hasState ? undefined : 'lacks the state of'
}
