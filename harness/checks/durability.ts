import { type Hex, shortHex } from '../../base/hex.ts'
import { ABILITIES } from '../../nodes/adapters/client-spec.ts'
import type { BlockId, Entry, EntryOf } from '../history/entries.ts'
import type { History } from '../history/history.ts'
import type { RpcBlock } from '../history/rpc-objects.ts'
import { named } from './block-report.ts'
import { defineCheck, type Findings } from './check.ts'

export const durability = defineCheck({
  name: 'durability',
  summary: 'What a node reported as committed is still there, whole, after its crash or restart.',
  unit: 'reads after a restart',
  judge(history, findings) {
    const watches = [watchRecoveries(history, findings), watchRereads(history, findings)]
    for (const entry of history.entries) for (const see of watches) see(entry)
    findings.notApplicable('no node with blocks restarted')
  },
})

/** Holds the head that a node says it has found on its disk to the one that it had reported. */
function watchRecoveries(history: History, findings: Findings): (entry: Entry) => void {
  /** The highest block that each node has reported since it was last wiped. Where a head can move down, the last. */
  const reported = new Map<string, BlockId>()
  /** Those that tell of their heads by events, which their commits trail. */
  const announcers = new Set<string>()
  /** Under proof of stake: the heads that each node has set out to write since the last that it announced. */
  const chosen = new Map<string, Hex[]>()
  /** Those that have been started, and have not said yet what they found on their disks. */
  const recovering = new Set<string>()

  function report(node: string, block: BlockId): void {
    if (history.beacon || block.number >= (reported.get(node)?.number ?? 0)) reported.set(node, block)
  }

  function judgeChange({ node, change, reason, atMs }: EntryOf<'lifecycle'>): void {
    if (change === 'wiped') reported.delete(node)
    const before = reported.get(node)
    if (change === 'died' && before && recovering.has(node)) {
      const message = `${node} had reported ${named(before)}, but could not start again: ${reason}`
      findings.violation(message, { node, block: before.number, atMs })
    }
    if (change === 'started' && announcers.has(node)) recovering.add(node)
    else recovering.delete(node)
  }

  function judgeRecovery(node: string, found: BlockId, atMs: number): void {
    recovering.delete(node)
    const before = reported.get(node)
    if (!before) return
    findings.examine()
    if (history.beacon) reported.set(node, found)
    const isLost = history.beacon
      ? found.hash !== before.hash && !chosen.get(node)?.includes(found.hash)
      : isSetBack(before, found)
    if (!isLost) return
    const message = `${node} had reported ${named(before)}, but restarted at ${named(found)}`
    findings.violation(message, { node, block: before.number, atMs })
  }

  return (entry) => {
    if (entry.type === 'lifecycle') judgeChange(entry)
    if (entry.type === 'commit' && (!history.beacon || !announcers.has(entry.node))) report(entry.node, entry)
    if (entry.type !== 'event') return
    const { node, event, atMs } = entry
    if (event.type === 'head') {
      announcers.add(node)
      chosen.delete(node)
      report(node, event)
    }
    if (event.type === 'head-chosen') chosen.set(node, [...(chosen.get(node) ?? []), event.hash])
    if (event.type === 'recovered') judgeRecovery(node, event, atMs)
  }
}

/** Holds what a restarted node serves of a block to the block that it had committed at that height. */
function watchRereads(history: History, findings: Findings): (entry: Entry) => void {
  const hashes = new Map<string, Hex>()
  /** Those that have crashed, and whose client promises nothing for that. */
  const excused = new Set<string>()

  return (entry) => {
    if (entry.type === 'lifecycle' && entry.change === 'stopped') excused.delete(entry.node)
    if (entry.type === 'lifecycle' && entry.change === 'crashed' && history.lacks(entry.node, 'crashDurability')) {
      excused.add(entry.node)
      findings.notApplicable(`${history.clientOf(entry.node)?.name} does not ${ABILITIES.crashDurability}`)
    }
    if (entry.type === 'commit') hashes.set(`${entry.node} ${entry.number}`, entry.hash)
    if (entry.type !== 'reread' || excused.has(entry.node)) return

    const { node, number, atMs } = entry
    const hash = hashes.get(`${node} ${number}`)
    const block = hash && history.block(hash)?.block
    if (!block) return
    findings.examine()
    const loss = lossIn(entry, block)
    if (!loss) return
    findings.violation(`after its restart ${node} ${loss} ${named({ number, hash })}`, { node, block: number, atMs })
  }
}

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
