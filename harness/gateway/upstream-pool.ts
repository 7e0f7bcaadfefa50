import { toQuantity } from '../../base/hex.ts'
import type { GatewayPlan } from '../network/plan.ts'
import { type Attempt, exchange, type Link } from './exchange.ts'
import { hashIn, type Request } from './messages.ts'
import { Upstream } from './upstream.ts'

const LOOK_MS = 250

/** The nodes behind the gateway: how far the chain has got, and which of them keep up with it. */
export class UpstreamPool {
  readonly all: Upstream[] = []
  readonly #plan: GatewayPlan
  readonly #link: Link
  readonly #onFailure: (node: string) => void
  #top = 0

  constructor(plan: GatewayPlan, link: Link, onFailure: (node: string) => void) {
    this.#plan = plan
    this.#link = link
    this.#onFailure = onFailure
  }

  /** The highest that any node has had, though it may be gone: the others are no fresher for that. Only a reorg lowers it. */
  get top(): number {
    return this.#top
  }

  add(node: string): void {
    this.all.push(new Upstream(node))
  }

  /** Looks at each node's head, until the signal aborts. */
  async watch(sleep: (durationMs: number) => Promise<void>, signal: AbortSignal): Promise<void> {
    const failures: unknown[] = []
    while (!signal.aborted && failures.length === 0) {
      for (const upstream of this.all)
        if (upstream.mayBeLookedAt(this.#link.nowMs())) this.#look(upstream).catch((error) => failures.push(error))
      await sleep(LOOK_MS)
    }
    if (failures.length > 0) throw failures[0]
  }

  usableCount(): number {
    return this.all.filter((upstream) => !this.obstacleTo(upstream, this.#top)).length
  }

  /** Why it gets no call now, if it does not. */
  obstacleTo({ isOpen, height }: Upstream, top: number): string | undefined {
    return isOpen ? 'its breaker is open' : this.staleness(height, top)
  }

  /** Undefined for a height that is near enough to `top`. */
  staleness(height: number | undefined, top: number): string | undefined {
    if (height === undefined) return 'it has not answered yet'
    return top - height > this.#plan.lagBlocksMax ? `it is ${top - height} blocks behind` : undefined
  }

  /** The best first, and before all others those that have the block at the `wanted` height. */
  ranked(wanted = 0): Upstream[] {
    const lacks = ({ height = 0 }: Upstream) => Number(height < wanted)
    const score = (upstream: Upstream) => upstream.score(this.#top, this.#link.nowMs())
    return this.all.toSorted((a, b) => lacks(a) - lacks(b) || score(a) - score(b))
  }

  /** Asks a node, and notes what that shows of it. Without a request it only asks for the height. */
  async attempt(upstream: Upstream, request?: Request): Promise<Attempt> {
    const beganMs = this.#link.nowMs()
    const attempt = await this.#exchange(upstream, request)
    if ('failure' in attempt) {
      upstream.failed(this.#link.nowMs())
      this.#onFailure(upstream.name)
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

  async #look(upstream: Upstream): Promise<void> {
    upstream.lookingSinceMs = this.#link.nowMs()
    await this.attempt(upstream)
    const { height = 0, peak } = upstream
    if (!upstream.isOpen && height > (peak?.height ?? 0)) {
      const hash = await this.#hashOfBlock(upstream, 'eth_getBlockByNumber', toQuantity(height))
      if (hash) upstream.peak = { height, hash }
    }
    upstream.lookingSinceMs = undefined
  }

  /** A node that has fallen back and still holds its old head has left it. One that was wiped, or is stale, has not. */
  async #followReorg(upstream: Upstream, oldHead: string): Promise<void> {
    upstream.peak = undefined
    if (await this.#hashOfBlock(upstream, 'eth_getBlockByHash', oldHead))
      this.#top = Math.max(...this.all.map((each) => (each.isOpen ? 0 : (each.height ?? 0))))
  }

  async #hashOfBlock(upstream: Upstream, method: string, block: string): Promise<string | undefined> {
    const attempt = await this.#exchange(upstream, { method, params: [block, false] })
    return 'answer' in attempt ? hashIn(attempt.answer) : undefined
  }

  #exchange({ name }: Upstream, request?: Request): Promise<Attempt> {
    return exchange(this.#link, name, { request, timeoutMs: this.#plan.timeoutMs })
  }
}
