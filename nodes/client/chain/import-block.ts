import { InputError } from '../../../base/errors.ts'
import type { FiledBlock } from './archives.ts'
import { ForkChoiceError, FutureBlockError, InvalidBlockError, UnknownParentError } from './errors.ts'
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

/** Throws `InvalidBlockError`, or `InputError` for a block that does not fit. Both name its place. */
export async function importFiled(chain: Chain, rules: ConsensusRules, { block, file, offset }: FiledBlock) {
  const subject = `${file}, at byte ${offset}: block ${block.header.number}`
  try {
    return await importBlock(chain, rules, block)
  } catch (cause) {
    if (cause instanceof InvalidBlockError)
      throw new InvalidBlockError(`${subject} is invalid: ${cause.message}`, { cause })
    if (!(cause instanceof UnknownParentError || cause instanceof FutureBlockError || cause instanceof ForkChoiceError))
      throw cause
    throw new InputError(`${subject} does not go on from this chain: ${cause.message}`, {
      details: [`The head is block ${chain.head().header.number}. Give the files in order, with their own genesis.`],
    })
  }
}
