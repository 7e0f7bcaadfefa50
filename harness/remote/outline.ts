import type { Hex } from '../../base/hex.ts'
import type { Entry } from '../history/entries.ts'
import { REMEMBERED_BLOCKS } from './follower.ts'

/** A network can be followed for days, so the file gets of each copy only what a timeline needs. */
export function outliner(): (entry: Entry) => Entry[] {
  const seen = new Set<Hex>()
  return (entry) => {
    if (entry.type !== 'copy') return [entry]
    const { atMs, node, number, block } = entry
    const commit: Entry = { atMs, type: 'commit', node, number, hash: block.hash }
    if (seen.has(block.hash)) return [commit]
    const [oldest] = seen.add(block.hash)
    if (oldest && seen.size > REMEMBERED_BLOCKS) seen.delete(oldest)
    const transactions = block.transactions.map((transaction) => ({ ...transaction, input: '0x' as const }))
    return [{ atMs, type: 'block', node, block: { ...block, transactions } }, commit]
  }
}
