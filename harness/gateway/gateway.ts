import { LRUCache } from 'lru-cache'
import { READ_METHODS } from '../../base/rpc-methods.ts'
import type { GatewayPlan } from '../network/plan.ts'
import type { Attempt, Link } from './exchange.ts'
import { type Answer, answerBody, heightAskedFor, isPruned, type Request, refusal, UNAVAILABLE } from './messages.ts'
import { createGatewayMetrics } from './metrics.ts'
import type { Upstream } from './upstream.ts'
import { UpstreamPool } from './upstream-pool.ts'

const FILTERS_MAX = 10_000
/** Each makes a filter, and one too many only expires. */
const MAKES_FILTER = ['eth_newFilter', 'eth_newBlockFilter', 'eth_newPendingTransactionFilter']
const USES_FILTER = ['eth_getFilterChanges', 'eth_getFilterLogs', 'eth_uninstallFilter']
/** Libraries know these words, and make a new filter. */
const FILTER_GONE = refusal(-32000, 'filter not found')

/** One JSON-RPC endpoint in front of several nodes. It knows of them only what they answer. */
export class Gateway {
  readonly #link: Link
  readonly #pool: UpstreamPool
  readonly #filters = new LRUCache<string, Upstream>({ max: FILTERS_MAX })
  readonly #metrics = createGatewayMetrics()

  constructor(plan: GatewayPlan, link: Link) {
    this.#link = link
    this.#pool = new UpstreamPool(plan, link, (node) => this.#metrics.errors.inc({ node }))
  }

  add(node: string): void {
    this.#pool.add(node)
  }

  /** Looks at each node's head, until the signal aborts. */
  watch(sleep: (durationMs: number) => Promise<void>, signal: AbortSignal): Promise<void> {
    return this.#pool.watch(sleep, signal)
  }

  /** Undefined when only notifications came. */
  handle(body: string): Promise<string | undefined> {
    return answerBody(body, async (request) => {
      const beganMs = this.#link.nowMs()
      const answer = await (USES_FILTER.includes(request.method) ? this.#useFilter(request) : this.#serve(request))
      this.#metrics.observe(request.method, this.#link.nowMs() - beganMs)
      return answer
    })
  }

  metrics(): Promise<string> {
    const { top, all: upstreams } = this.#pool
    return this.#metrics.text({ top, upstreams, nowMs: this.#link.nowMs(), usableCount: this.#pool.usableCount() })
  }

  unreadiness(): string | undefined {
    return this.#pool.usableCount() > 0 ? undefined : 'every node behind it is failing or too far behind'
  }

  async #serve(request: Request): Promise<Answer> {
    const { method } = request
    const pool = this.#pool
    const isSafeToRepeat = READ_METHODS.has(method) || MAKES_FILTER.includes(method)
    const topAtFirst = pool.top
    const top = () => Math.min(topAtFirst, pool.top)
    const reasons: string[] = []
    let pruned: Answer | undefined
    let attempts = 0

    for (const upstream of pool.ranked(heightAskedFor(request))) {
      // What it last said may be out of date, and a call that cannot be repeated must not be the one to find out.
      if (!upstream.isOpen && pool.staleness(upstream.height, top())) await pool.attempt(upstream)
      const obstacle = pool.obstacleTo(upstream, top())
      if (obstacle) {
        reasons.push(`${upstream.name}: ${obstacle}`)
        continue
      }
      if (attempts++ > 0) this.#metrics.retries.inc()
      const attempt = this.#unlessStale(await pool.attempt(upstream, request), request, top())
      if ('answer' in attempt) {
        if (!isPruned(attempt.answer)) return this.#served(upstream, request, attempt.answer)
        pruned = attempt.answer
        continue
      }
      reasons.push(`${upstream.name}: ${attempt.failure}`)
      if (attempt.wasSent && !isSafeToRepeat) {
        reasons.push('it may have been carried out, so it was not sent again')
        break
      }
    }
    if (pruned && reasons.length === 0) return pruned
    if (pruned) reasons.push('the others have pruned it')
    this.#metrics.failures.inc()
    return refusal(UNAVAILABLE, `no node behind the gateway served ${method}: ${reasons.join('; ')}`)
  }

  /** A filter lives on one node, and a poll that is lost has used up its news. */
  async #useFilter(request: Request): Promise<Answer> {
    const key = filterKey(Array.isArray(request.params) ? request.params[0] : undefined)
    const isUninstall = request.method === 'eth_uninstallFilter'
    const upstream = this.#filters.get(key)
    if (upstream && !upstream.isOpen) {
      const { top } = this.#pool
      const attempt = this.#unlessStale(await this.#pool.attempt(upstream, request), request, top)
      if ('answer' in attempt) {
        if (isUninstall) this.#filters.delete(key)
        return this.#served(upstream, request, attempt.answer)
      }
    }
    this.#filters.delete(key)
    return isUninstall ? { result: false } : FILTER_GONE
  }

  /** An answer from too far behind is a failure, unless it tells what became of a transaction that was sent. */
  #unlessStale(attempt: Attempt, { method }: Request, top: number): Attempt {
    if ('failure' in attempt || (method === 'eth_sendRawTransaction' && !isPruned(attempt.answer))) return attempt
    const failure = this.#pool.staleness(attempt.height, top)
    return failure ? { failure, wasSent: true } : attempt
  }

  #served(upstream: Upstream, { method }: Request, answer: Answer): Answer {
    this.#metrics.served.inc({ node: upstream.name })
    if (MAKES_FILTER.includes(method) && 'result' in answer) this.#filters.set(filterKey(answer.result), upstream)
    return answer
  }
}

/** Some libraries read an id as a number, and write it back padded. */
function filterKey(id: unknown): string {
  return (typeof id === 'string' ? id : JSON.stringify(id ?? null)).toLowerCase().replace(/^0x0*/, '')
}
