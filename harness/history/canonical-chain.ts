import { Conditions } from './conditions.ts'
import type { EntryOf } from './entries.ts'
import type { History } from './history.ts'

/** The chain that the nodes hold at the end of a history, oldest first, as far back as the history has it. */
export function canonicalChain(history: History): EntryOf<'block'>[] {
  let entry: EntryOf<'block'> | undefined
  for (const candidate of history.beacon ? headsOf(history) : history.all('block'))
    if (!entry || Number(candidate.block.number) > Number(entry.block.number)) entry = candidate
  const chain: EntryOf<'block'>[] = []
  // The bound stops a walk through blocks that falsely name each other as parents.
  for (; entry && chain.length < history.all('block').length; entry = history.block(entry.block.parentHash))
    chain.push(entry)
  return chain.reverse()
}

/** The highest block recorded can be an abandoned one, and so can the head of a node that is down. */
function headsOf(history: History): EntryOf<'block'>[] {
  const conditions = Conditions.after(history.entries)
  const all = [...conditions.nodes]
  const running = all.filter(([name]) => conditions.isRunning(name))
  const heads = (running.length > 0 ? running : all).flatMap(([, { head }]) => (head && history.block(head)) ?? [])
  return heads.length > 0 ? heads : history.all('block').slice(0, 1)
}

export function chainTotals(history: History): { blocks: number; transactions: number } {
  const chain = canonicalChain(history)
  const transactions = chain.reduce((sum, { block }) => sum + block.transactions.length, 0)
  return { blocks: Number(chain.at(-1)?.block.number ?? 0), transactions }
}
