import type { FilterOutcome, StalledFeed } from '../history/resource-facts.ts'
import { RpcAnswerError } from '../runner/errors.ts'

const INSTALL: Record<StalledFeed, [method: string, params: unknown[]]> = {
  blocks: ['eth_newBlockFilter', []],
  logs: ['eth_newFilter', [{}]],
  'pending transactions': ['eth_newPendingTransactionFilter', []],
}

/** One life of one node. */
export interface FilterAccess {
  rpc<Result>(method: string, params?: unknown[]): Promise<Result>
  nowMs(): number
}

export interface FilterEnd {
  feed: StalledFeed
  limit: number
  idleMs: number
  outcome: FilterOutcome
}

/** A filter that nobody polls. Each method gives its end, if that has come. */
export interface StalledFilter {
  /** Keeps it from expiring, and takes nothing out. */
  renew(): Promise<FilterEnd | undefined>
  poll(): Promise<FilterEnd>
}

/** Without `shortenTo` its queue is as long as anybody's. */
export async function stallFilter(node: FilterAccess, feed: StalledFeed, shortenTo?: number): Promise<StalledFilter> {
  const height = async () => (feed === 'blocks' ? Number(await node.rpc<string>('eth_blockNumber')) : 0)
  let usedAtMs = node.nowMs()
  const id = await node.rpc<string>(...INSTALL[feed])
  const limit = await node.rpc<number>('debug_limitFilter', [id, shortenTo ?? null])
  // Asked after the install, and again before the poll, so that each block in between is one that it must have heard of.
  const firstHeight = await height()

  const end = (outcome: FilterOutcome): FilterEnd => ({ feed, limit, idleMs: node.nowMs() - usedAtMs, outcome })

  function endByRefusal(error: unknown): FilterEnd {
    if (!(error instanceof RpcAnswerError)) throw error
    return end({ outcome: 'refused', code: error.code, reason: error.message })
  }

  return {
    async renew() {
      const askedAtMs = node.nowMs()
      const ending = await node.rpc('debug_limitFilter', [id]).then(() => undefined, endByRefusal)
      usedAtMs = askedAtMs
      return ending
    },
    async poll() {
      const owed = Math.max(0, (await height()) - firstHeight)
      return node
        .rpc<unknown[]>('eth_getFilterChanges', [id])
        .then(({ length }) => end({ outcome: 'held', messages: length, owed }), endByRefusal)
    },
  }
}
