import type { ChainReader, HashedBlock, HeadChange } from '../../chain/types.ts'
import type { Cancel, Host } from '../../host/host.ts'
import type { Pool } from '../../pool/types.ts'
import { resolveNumber } from '../block-id.ts'
import { headerToJson } from '../json/block.ts'
import type { LogJson } from '../json/receipt.ts'
import { transactionToJson } from '../json/transaction.ts'
import { createLogMatcher, type LogFilter } from '../log-filter.ts'
import { findLogs } from '../methods/logs.ts'
import { logChanges } from './log-changes.ts'

/**
 * Calls `publish` at each event, with a function that gives its messages. The listener runs that function, so that
 * an error in it ends the listener and never reaches the chain or the pool.
 */
export type Feed = (publish: (read: () => readonly unknown[]) => void) => Cancel

/** What filters and subscriptions can follow. A feed costs nothing while nobody listens. */
export interface Feeds {
  heads: Feed
  blockHashes: Feed
  logs(filter: LogFilter): Feed
  pendingTransactions(full: boolean): Feed
  /** The logs in that part of the filter's range which the chain has reached. */
  logsSoFar(filter: LogFilter): Promise<LogJson[]>
}

interface FeedOptions {
  host: Host
  chain: ChainReader
  pool: Pick<Pool, 'onAdded'>
  /** The parts that can be replaced. */
  parts?: { logChanges?: typeof logChanges }
}

export function createFeeds({ host, chain, pool, parts }: FeedOptions): Feeds {
  const readLogs = parts?.logChanges ?? logChanges
  const logsByChange = new WeakMap<HeadChange, LogJson[]>()

  /** Read once, however many listen. */
  function logsOf(change: HeadChange): LogJson[] {
    const logs = logsByChange.get(change) ?? readLogs(chain, change)
    logsByChange.set(change, logs)
    return logs
  }

  function atEachHead(messagesOf: (change: HeadChange) => readonly unknown[]): Feed {
    return (publish) => chain.onHead((change) => publish(() => messagesOf(change)))
  }

  /** A head that only moves down adds no block, and is news all the same. */
  function headsOf({ added }: HeadChange): HashedBlock[] {
    return added.length > 0 ? added : [chain.head()]
  }

  return {
    heads: atEachHead((change) => headsOf(change).map(headerToJson)),
    blockHashes: atEachHead((change) => headsOf(change).map(({ hash }) => hash)),

    logs(filter) {
      const matcher = createLogMatcher(filter)
      return atEachHead((change) => {
        if (![...change.removed, ...change.added].some(({ header }) => matcher.mayMatch(header.logsBloom))) return []
        return logsOf(change).filter((log) => matcher.matches(log) && isInRange(Number(log.blockNumber), filter))
      })
    },

    // A waiting transaction shares the pool's bytes, and is written out only when it is sent.
    pendingTransactions: (full) => (publish) =>
      pool.onAdded(({ transaction }) =>
        publish(() => [full ? { toJSON: () => transactionToJson(transaction) } : transaction.hash]),
      ),

    async logsSoFar(filter) {
      const fromBlock = resolveNumber(chain, filter.fromBlock ?? 'latest')
      const toBlock = Math.min(resolveNumber(chain, filter.toBlock ?? 'latest'), chain.head().header.number)
      return fromBlock > toBlock ? [] : findLogs({ host, chain }, { ...filter, fromBlock, toBlock })
    },
  }
}

/** The tags but `earliest` move with the head, so they bound nothing that is still to come. */
function isInRange(number: number, { fromBlock, toBlock }: LogFilter): boolean {
  if (typeof fromBlock === 'number' && number < fromBlock) return false
  return typeof toBlock === 'number' ? number <= toBlock : toBlock !== 'earliest'
}
