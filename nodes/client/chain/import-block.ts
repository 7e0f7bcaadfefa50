import type { Block, Chain, ConsensusRules } from './types.ts'

/**
 * Takes a block that comes with no fork choice, as from a file. Before the merge the greatest total difficulty wins,
 * and of equals the first; after it the newest block does. Throws as `Chain.insert` and `Chain.setForkChoice` do.
 */
export async function importBlock(chain: Chain, rules: ConsensusRules, block: Block): Promise<'imported' | 'known'> {
  const head = chain.hashOf(block.header)
  if (chain.hashAt(block.header.number) === head) return 'known'
  if (rules.isFinalAtOnce) await chain.import(block)
  else {
    await chain.insert(block)
    const isHeavier = (chain.totalDifficulty(head) ?? 0n) > (chain.totalDifficulty(chain.head().hash) ?? 0n)
    if (isHeavier || block.header.difficulty === 0n) await chain.setForkChoice({ head })
  }
  return 'imported'
}
