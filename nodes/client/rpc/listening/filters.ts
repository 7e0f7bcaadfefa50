import { z } from 'zod'
import type { Cancel, Host } from '../../host/host.ts'
import { ERROR_CODE, RpcError } from '../errors.ts'
import { type LogFilter, liveLogFilter } from '../log-filter.ts'
import { flagOrFalse, listenerId, method } from '../params.ts'
import type { RpcMethods } from '../types.ts'
import type { Feed, Feeds } from './feeds.ts'
import type { Listener, Listeners } from './listeners.ts'

const IDLE_MS_MAX = 5 * 60_000
/** Of the filters that the node has ended, how many it can still say why. */
const REASONS_MAX = 1000

const optionalLimit = z.int().min(1).optional()

interface Filter {
  listener: Listener
  /** Only in a filter of logs. */
  criteria?: LogFilter
  cancelExpiry?: Cancel
}

/** Filters belong to the node and to no session, because a caller over HTTP polls from any connection. */
export function filterMethods(parts: { host: Host; feeds: Feeds; listeners: Listeners }): RpcMethods {
  const { host, feeds, listeners } = parts
  const filters = new Map<string, Filter>()
  const reasons = new Map<string, RpcError>()

  function install(feed: Feed, criteria?: LogFilter): string {
    const listener = listeners.add('filter', feed, {
      ended(reason) {
        uninstall(listener.id)
        reasons.set(listener.id, reason)
        const [oldest] = reasons.keys()
        if (oldest && reasons.size > REASONS_MAX) reasons.delete(oldest)
      },
    })
    filters.set(listener.id, { listener, criteria })
    return use(listener.id).listener.id
  }

  function uninstall(id: string): boolean {
    const filter = filters.get(id)
    filter?.cancelExpiry?.()
    filter?.listener.end()
    return filters.delete(id)
  }

  /** Each use puts off the expiry. Libraries know geth's `filter not found`, and make a new filter when they see it. */
  function use(id: string): Filter {
    const filter = filters.get(id)
    if (!filter) {
      const reason = reasons.get(id)
      reasons.delete(id)
      throw reason ?? new RpcError(ERROR_CODE.refused, 'filter not found')
    }
    filter.cancelExpiry?.()
    filter.cancelExpiry = host.clock.after(IDLE_MS_MAX, () => void uninstall(id))
    return filter
  }

  return {
    eth_newFilter: method([liveLogFilter], (criteria) => install(feeds.logs(criteria), criteria)),
    eth_newBlockFilter: method([], () => install(feeds.blockHashes)),
    eth_newPendingTransactionFilter: method([flagOrFalse], (full) => install(feeds.pendingTransactions(full))),
    eth_getFilterChanges: method([listenerId], (id) => use(id).listener.takeAll()),
    eth_getFilterLogs: method([listenerId], (id) => {
      const { criteria } = use(id)
      if (!criteria) throw new RpcError(ERROR_CODE.refused, `filter ${id} is not a filter of logs`)
      return feeds.logsSoFar(criteria)
    }),
    eth_uninstallFilter: method([listenerId], uninstall),
    debug_limitFilter: method([listenerId, optionalLimit], (id, limit) => use(id).listener.shorten(limit)),
  }
}
