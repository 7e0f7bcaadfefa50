import type { ChainReader, HashedBlock, HeadChange } from '../../chain/types.ts'
import { type LogJson, logsToJson } from '../json/receipt.ts'
import { outcomesOf } from '../outcomes.ts'

/**
 * What a listener must hear to follow a move of the head: the logs that left the chain, again and with `removed`
 * set, newest first, and then those that joined it, oldest first.
 */
export function logChanges(chain: ChainReader, { removed, added }: HeadChange): LogJson[] {
  const logsOf = (block: HashedBlock) => outcomesOf(chain, block).flatMap(logsToJson)
  const retracted = removed.flatMap(logsOf).map((log) => ({ ...log, removed: true }))
  return [...retracted.reverse(), ...added.flatMap(logsOf)]
}
