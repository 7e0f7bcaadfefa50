import type { Hex } from '../../base/hex.ts'
import type { EntryOf } from '../history/entries.ts'
import type { History } from '../history/history.ts'

type BlockEntry = EntryOf<'block'>

/**
 * By block hash, how much each block changes the sum of all balances, from the genesis alloc on. `balancesAfter`
 * gives the balances that a block changed; without them, that block and its descendants are left out.
 */
export function balanceSumChanges(
  history: History,
  balancesAfter: (entry: BlockEntry) => Map<Hex, bigint> | undefined,
): Map<Hex, bigint> {
  const children = new Map<Hex, BlockEntry[]>()
  for (const entry of history.all('block')) {
    const { parentHash, number } = entry.block
    if (Number(number) > 0) children.set(parentHash, [...(children.get(parentHash) ?? []), entry])
  }

  const balances = new Map([...history.genesis.alloc].map(([address, { balance }]) => [address, balance]))
  const changes = new Map<Hex, bigint>()
  // Depth first over one table of balances: a branch puts back what it found before its sibling starts.
  const pending: (BlockEntry | Map<Hex, bigint>)[] = history
    .all('block')
    .filter(({ block }) => Number(block.number) === 0)
    .flatMap(({ block }) => children.get(block.hash) ?? [])

  for (let next = pending.pop(); next; next = pending.pop()) {
    if (next instanceof Map) {
      for (const [address, balance] of next) balances.set(address, balance)
      continue
    }
    const after = changes.has(next.block.hash) ? undefined : balancesAfter(next)
    if (!after) continue
    const found = new Map<Hex, bigint>()
    let change = 0n
    for (const [address, balance] of after) {
      const before = balances.get(address) ?? 0n
      found.set(address, before)
      balances.set(address, balance)
      change += balance - before
    }
    changes.set(next.block.hash, change)
    pending.push(found, ...(children.get(next.block.hash) ?? []))
  }
  return changes
}
