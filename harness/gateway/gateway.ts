import { LRUCache } from 'lru-cache'
import { formatDuration } from '../../base/duration.ts'
import { toQuantity } from '../../base/hex.ts'
import { PRUNED_HISTORY } from '../../base/retention.ts'
import { blockParameterOf, heightIn, READ_METHODS } from '../../base/rpc-methods.ts'
import type { GatewayPlan } from '../network/plan.ts'
import { NodeUnreachableError, NotSentError } from '../runner/errors.ts'
import type { Cluster } from '../runtimes/runtime.ts'
import { type Answer, answerBody, hashIn, type Request, readAnswers, refusal, withHeight } from './messages.ts'
import { createGatewayMetrics } from './metrics.ts'
import { Upstream } from './upstream.ts'

const LOOK_MS = 250
const FILTERS_MAX = 10_000
const UNAVAILABLE = -32002
/** Any other error is the caller's own, and every node would give it. */
const NODE_FAULTS = [-32603, UNAVAILABLE]
/** Each makes a filter, and one too many only expires. */
const MAKES_FILTER = ['eth_newFilter', 'eth_newBlockFilter', 'eth_newPendingTransactionFilter']
const USES_FILTER = ['eth_getFilterChanges', 'eth_getFilterLogs', 'eth_uninstallFilter']
/** Libraries know these words, and make a new filter. */
const FILTER_GONE = refusal(-32000, 'filter not found')

type Link = Pick<Cluster, 'nowMs' | 'after' | 'visit'>
type Attempt = { answer?: Answer; height: number } | { failure: string; wasSent: boolean }

/** One JSON-RPC endpoint in front of several nodes. It knows of them only what they answer. */
export class Gateway {
  readonly #plan: GatewayPlan
  readonly #link: Link
  readonly #upstreams: Upstream[] = []
  readonly #filters = new LRUCache<string, Upstream>({ max: FILTERS_MAX })
  readonly #metrics = createGatewayMetrics()
  /** The highest that any node has had, though it may be gone: the others are no fresher for that. Only a reorg lowers it. */
  #top = 0

  constructor(plan: GatewayPlan, link: Link) {
    this.#plan = plan
    this.#link = link
  }

  add(node: string): void {
    this.#upstreams.push(new Upstream(node))
  }

  /** Looks at each node's head, until the signal aborts. */
  async watch(sleep: (durationMs: number) => Promise<void>, signal: AbortSignal): Promise<void> {
    const failures: unknown[] = []
    while (!signal.aborted && failures.length === 0) {
      for (const upstream of this.#upstreams)
        if (upstream.mayBeLookedAt(this.#link.nowMs())) this.#look(upstream).catch((error) => failures.push(error))
      await sleep(LOOK_MS)
    }
    if (failures.length > 0) throw failures[0]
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
    const now = { top: this.#top, nowMs: this.#link.nowMs(), usableCount: this.#usable().length }
    return this.#metrics.text({ ...now, upstreams: this.#upstreams })
  }

  unreadiness(): string | undefined {
    return this.#usable().length > 0 ? undefined : 'every node behind it is failing or too far behind'
  }

  #usable(): Upstream[] {
    return this.#upstreams.filter((each) => !each.isOpen && this.#isFresh(each.height, this.#top))
  }

  #isFresh(height: number | undefined, top: number): boolean {
    return height !== undefined && top - height <= this.#plan.lagBlocksMax
  }

  /** The best first, and before all others those that have the block that is asked for. */
  #candidatesFor(request: Request): Upstream[] {
    const wanted = heightIn(blockNamedIn(request)) ?? 0
    const lacks = ({ height = 0 }: Upstream) => Number(height < wanted)
    const score = (upstream: Upstream) => upstream.score(this.#top, this.#link.nowMs())
    return this.#upstreams.toSorted((a, b) => lacks(a) - lacks(b) || score(a) - score(b))
  }

  async #serve(request: Request): Promise<Answer> {
    const { method } = request
    const isSafeToRepeat = READ_METHODS.has(method) || MAKES_FILTER.includes(method)
    const topAtFirst = this.#top
    const top = () => Math.min(topAtFirst, this.#top)
    const reasons: string[] = []
    let pruned: Answer | undefined
    let attempts = 0

    for (const upstream of this.#candidatesFor(request)) {
      // What it last said may be out of date, and a call that cannot be repeated must not be the one to find out.
      if (!upstream.isOpen && !this.#isFresh(upstream.height, top())) await this.#attempt(upstream)
      const obstacle = upstream.isOpen ? 'its breaker is open' : this.#staleness(upstream.height, top())
      if (obstacle) {
        reasons.push(`${upstream.name}: ${obstacle}`)
        continue
      }
      if (attempts++ > 0) this.#metrics.retries.inc()
      const attempt = await this.#attempt(upstream, request)
      const flaw = 'failure' in attempt ? attempt.failure : this.#staleness(attempt.height, top())
      if (!('failure' in attempt) && attempt.answer && (!flaw || method === 'eth_sendRawTransaction')) {
        const { answer } = attempt
        if ('error' in answer && answer.error.code === PRUNED_HISTORY) pruned = answer
        else return this.#served(upstream, request, answer)
      } else reasons.push(`${upstream.name}: ${flaw}`)
      if (!isSafeToRepeat && flaw && !('wasSent' in attempt && !attempt.wasSent)) {
        reasons.push('it may have been carried out, so it was not sent again')
        break
      }
    }
    if (pruned && reasons.length === 0) return pruned
    if (pruned) reasons.push('the others have pruned it')
    this.#metrics.failures.inc()
    return refusal(UNAVAILABLE, `no node behind the gateway served ${method}: ${reasons.join('; ')}`)
  }

  #staleness(height: number | undefined, top: number): string | undefined {
    if (height === undefined) return 'it has not answered yet'
    return this.#isFresh(height, top) ? undefined : `it is ${top - height} blocks behind`
  }

  #served(upstream: Upstream, { method }: Request, answer: Answer): Answer {
    this.#metrics.served.inc({ node: upstream.name })
    if (MAKES_FILTER.includes(method) && 'result' in answer) this.#filters.set(filterKey(answer.result), upstream)
    return answer
  }

  /** A filter lives on one node, and a poll that is lost has used up its news. */
  async #useFilter(request: Request): Promise<Answer> {
    const key = filterKey(Array.isArray(request.params) ? request.params[0] : undefined)
    const [upstream, top] = [this.#filters.get(key), this.#top]
    const attempt = upstream && !upstream.isOpen ? await this.#attempt(upstream, request) : undefined
    const answer = attempt && !('failure' in attempt) && this.#isFresh(attempt.height, top) && attempt.answer
    if (!answer || request.method === 'eth_uninstallFilter') this.#filters.delete(key)
    if (upstream && answer) return this.#served(upstream, request, answer)
    return request.method === 'eth_uninstallFilter' ? { result: false } : FILTER_GONE
  }

  async #look(upstream: Upstream): Promise<void> {
    upstream.lookingSinceMs = this.#link.nowMs()
    await this.#attempt(upstream)
    const { height = 0, peak } = upstream
    if (!upstream.isOpen && height > (peak?.height ?? 0)) {
      const hash = await this.#hashOfBlock(upstream, 'eth_getBlockByNumber', toQuantity(height))
      if (hash) upstream.peak = { height, hash }
    }
    upstream.lookingSinceMs = undefined
  }

  /** Without a request it only asks for the height. */
  async #attempt(upstream: Upstream, request?: Request): Promise<Attempt> {
    const beganMs = this.#link.nowMs()
    const attempt = await this.#exchange(upstream.name, request)
    if ('failure' in attempt) {
      upstream.failed(this.#link.nowMs())
      this.#metrics.errors.inc({ node: upstream.name })
    } else {
      upstream.succeeded(this.#link.nowMs() - beganMs)
      upstream.height = attempt.height
      this.#top = Math.max(this.#top, attempt.height)
      const { peak } = upstream
      if (peak && attempt.height < peak.height) upstream.inquiry = this.#followReorg(upstream, peak.hash)
      await upstream.inquiry
    }
    return attempt
  }

  /** A node that has fallen back and still holds its old head has left it. One that was wiped, or is stale, has not. */
  async #followReorg(upstream: Upstream, oldHead: string): Promise<void> {
    upstream.peak = undefined
    if (await this.#hashOfBlock(upstream, 'eth_getBlockByHash', oldHead))
      this.#top = Math.max(...this.#upstreams.map((each) => (each.isOpen ? 0 : (each.height ?? 0))))
  }

  async #hashOfBlock({ name }: Upstream, method: string, block: string): Promise<string | undefined> {
    const attempt = await this.#exchange(name, { method, params: [block, false] })
    return 'answer' in attempt ? hashIn(attempt.answer) : undefined
  }

  async #exchange(node: string, request?: Request): Promise<Attempt> {
    const { timeoutMs } = this.#plan
    let cancel = () => {}
    const timeout = new Promise<never>((_, reject) => {
      cancel = this.#link.after(timeoutMs, () =>
        reject(new NodeUnreachableError(`no answer in ${formatDuration(timeoutMs)}`)),
      )
    })
    try {
      const { height, answer, reason } = readAnswers(
        await Promise.race([this.#link.visit(node, withHeight(request)), timeout]),
      )
      if (height === undefined || (request && !answer))
        return { failure: reason ?? 'its answer is malformed', wasSent: true }
      if (answer && 'error' in answer && NODE_FAULTS.includes(answer.error.code))
        return { failure: answer.error.message, wasSent: true }
      return { height, answer }
    } catch (error) {
      if (!(error instanceof NodeUnreachableError)) throw error
      return { failure: error.message, wasSent: !(error instanceof NotSentError) }
    } finally {
      cancel()
    }
  }
}

function blockNamedIn({ method, params }: Request): unknown {
  if (!Array.isArray(params)) return undefined
  if (method === 'eth_getLogs') return params[0]?.toBlock
  const position = blockParameterOf(method)
  return position === undefined ? undefined : params[position]
}

/** Some libraries read an id as a number, and write it back padded. */
function filterKey(id: unknown): string {
  return String(id).toLowerCase().replace(/^0x0*/, '')
}
