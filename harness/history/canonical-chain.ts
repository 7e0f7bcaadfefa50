import type { EntryOf } from './entries.ts'
import type { History } from './history.ts'

/** The chain under the highest block recorded, oldest first, as far back as the history holds it. */
export function canonicalChain(history: History): EntryOf<'block'>[] {
  let entry: EntryOf<'block'> | undefined
  for (const candidate of history.all('block'))
    if (!entry || Number(candidate.block.number) > Number(entry.block.number)) entry = candidate
  const chain: EntryOf<'block'>[] = []
  // The bound stops a walk through blocks that falsely name each other as parents.
  for (; entry && chain.length < history.all('block').length; entry = history.block(entry.block.parentHash))
    chain.push(entry)
  return chain.reverse()
}
