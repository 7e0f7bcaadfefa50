import type { ChainReader } from '../../chain/types.ts'
import type { Host } from '../../host/host.ts'
import { PrunedError } from '../../state/errors.ts'
import { requireBlock, resolveNumber } from '../block-id.ts'
import { ERROR_CODE, invalidParams, RpcError } from '../errors.ts'
import { storedBody, walkBack } from '../history.ts'
import { type LogJson, logsToJson } from '../json/receipt.ts'
import { createLogMatcher, type LogFilter, logFilter } from '../log-filter.ts'
import { outcomesOf } from '../outcomes.ts'
import { method } from '../params.ts'
import type { RpcMethods } from '../types.ts'

const LOGS_MAX = 10_000
/** Bodies and receipts cost far more to read than the headers by which the walk paces itself. */
const TRANSACTIONS_PER_YIELD = 512

interface Collaborators {
  host: Host
  chain: ChainReader
}

export function logMethods(collaborators: Collaborators): RpcMethods {
  return { eth_getLogs: method([logFilter], (filter) => findLogs(collaborators, filter)) }
}

export async function findLogs({ host, chain }: Collaborators, filter: LogFilter): Promise<LogJson[]> {
  const { newest, count } = rangeOf(chain, filter)
  const matcher = createLogMatcher(filter)
  const newestFirst: LogJson[][] = []
  let found = 0
  let readSinceYield = 0
  for await (const { hash, header } of walkBack({ host, chain }, newest.hash, count)) {
    if (!matcher.mayMatch(header.logsBloom)) continue
    if (readSinceYield >= TRANSACTIONS_PER_YIELD) {
      await host.yield()
      readSinceYield = 0
    }
    const block = storedBody(chain, hash)
    const logs = outcomesOf(chain, block).flatMap(logsToJson).filter(matcher.matches)
    newestFirst.push(logs)
    found += logs.length
    readSinceYield += block.transactions.length
    // One block is always served whole: its gas bounds it, and the caller could not narrow the range further.
    if (found > LOGS_MAX && count > 1)
      throw new RpcError(ERROR_CODE.limitExceeded, `query returned more than ${LOGS_MAX} results: narrow the range`)
  }
  return newestFirst.reverse().flat()
}

function rangeOf(chain: ChainReader, { blockHash, fromBlock, toBlock }: LogFilter) {
  if (blockHash) return { newest: requireBlock(chain, { blockHash }), count: 1 }
  const from = resolveNumber(chain, fromBlock ?? 'latest')
  const to = resolveNumber(chain, toBlock ?? 'latest')
  const head = chain.head().header.number
  if (Math.max(from, to) > head) throw invalidParams(`block range extends beyond current head block ${head}`)
  if (from > to) throw invalidParams(`invalid block range: fromBlock ${from} is after toBlock ${to}`)
  // Though the blooms might show that there is nothing to find, the answer must not depend on the filter.
  const first = Math.max(from, 1)
  if (first <= to && first < chain.oldest().block) throw new PrunedError(`the logs of block ${first}`)
  return { newest: requireBlock(chain, to), count: to - from + 1 }
}
