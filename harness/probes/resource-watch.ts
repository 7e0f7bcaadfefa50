import { z } from 'zod'
import { messageOf } from '../../base/errors.ts'
import type { ResourceFact, StalledFeed } from '../history/resource-facts.ts'
import type { Devnet } from '../runner/devnet.ts'
import { METHOD_NOT_FOUND, NodeUnreachableError, RpcAnswerError } from '../runner/errors.ts'
import { type FilterAccess, type FilterEnd, type StalledFilter, stallFilter } from './stalled-filter.ts'

const RENEW_MS = 60_000
/** A run is seldom long enough to fill a queue of the usual length, so each feed also gets a short one. */
const SHORT_QUEUE = 4
const FEEDS: StalledFeed[] = ['blocks', 'logs', 'pending transactions']
const FILTERS: { feed: StalledFeed; shortenTo?: number }[] = FEEDS.flatMap((feed) => [
  { feed, shortenTo: SHORT_QUEUE },
  { feed },
])

const usageList = z.array(z.object({ name: z.string(), size: z.number(), limit: z.number() })).min(1)

/** The stalled filters and the samples of one life of one node. */
export class ResourceWatch {
  readonly #net: Devnet
  readonly #node: string
  readonly #life: number
  readonly #access: FilterAccess
  readonly #filters = new Map<(typeof FILTERS)[number], StalledFilter>()
  #visiting?: Promise<void>
  #renewedAtMs: number
  #lastUsage = ''
  #lastMethod = ''
  #hasRefused = false

  constructor(net: Devnet, node: string) {
    this.#net = net
    this.#node = node
    this.#life = net.nodes.get(node).life
    this.#renewedAtMs = net.nowMs()
    this.#access = { nowMs: () => net.nowMs(), rpc: (method, params) => this.#rpc(method, params) }
  }

  isCurrent(): boolean {
    const { life, status } = this.#net.nodes.get(this.#node)
    return life === this.#life && (status === 'up' || status === 'paused')
  }

  /** Adds nothing to a visit that is under way, as to a paused node. */
  visit(): Promise<void> {
    this.#visiting ??= this.#attempt(() => this.#sampleAndStall(), { mustAnswer: false }).finally(() => {
      this.#visiting = undefined
    })
    return this.#visiting
  }

  async finish(): Promise<void> {
    await this.#visiting
    await this.#attempt(() => this.#sampleAndPoll(), { mustAnswer: true })
  }

  async #sampleAndStall(): Promise<void> {
    await this.#sample()
    if (this.#net.nowMs() - this.#renewedAtMs >= RENEW_MS) {
      this.#renewedAtMs = this.#net.nowMs()
      for (const [kind, filter] of [...this.#filters]) {
        // A call that gets no answer may still use up the news of the filter's end, so it is given up then.
        this.#filters.delete(kind)
        const end = await filter.renew()
        if (end) this.#recordEnd(end)
        else this.#filters.set(kind, filter)
      }
    }
    for (const kind of FILTERS)
      if (!this.#filters.has(kind)) this.#filters.set(kind, await stallFilter(this.#access, kind.feed, kind.shortenTo))
  }

  async #sampleAndPoll(): Promise<void> {
    await this.#sample()
    for (const filter of this.#filters.values()) this.#recordEnd(await filter.poll())
  }

  async #sample(): Promise<void> {
    const usage = usageList.parse(await this.#rpc('debug_resources'))
    const text = JSON.stringify(usage)
    if (text !== this.#lastUsage) this.#net.record({ type: 'resources', node: this.#node, usage })
    this.#lastUsage = text
  }

  async #attempt(work: () => Promise<void>, { mustAnswer }: { mustAnswer: boolean }): Promise<void> {
    if (this.#hasRefused) return
    try {
      await work()
    } catch (error) {
      const isUnreachable = error instanceof NodeUnreachableError
      if (isUnreachable && !mustAnswer) return
      if (!(isUnreachable || error instanceof RpcAnswerError || error instanceof z.ZodError)) throw error
      this.#hasRefused = true
      this.#record({
        type: 'resources-refused',
        node: this.#node,
        method: this.#lastMethod,
        isUnknownMethod: error instanceof RpcAnswerError && error.code === METHOD_NOT_FOUND,
        reason: error instanceof z.ZodError ? 'its answer is not a list of names, sizes and limits' : messageOf(error),
      })
    }
  }

  async #rpc<Result>(method: string, params?: unknown[]): Promise<Result> {
    if (!this.isCurrent()) throw new NodeUnreachableError(`${this.#node} has gone down`)
    this.#lastMethod = method
    return this.#net.rpc(this.#node, method, params)
  }

  #recordEnd({ outcome, ...filter }: FilterEnd): void {
    this.#record({ type: 'stalled-filter', node: this.#node, ...filter, ...outcome })
  }

  /** A node that is stopping refuses every call, and that says nothing of it. */
  #record(fact: ResourceFact): void {
    if (this.isCurrent()) this.#net.record(fact)
  }
}
