import { setMaxListeners } from 'node:events'
import { progressBoundMs } from '../checks/promise.ts'
import { explainStall } from '../checks/stall.ts'
import { Gateway } from '../gateway/gateway.ts'
import type { Fact } from '../history/entries.ts'
import type { History } from '../history/history.ts'
import type { Knock } from '../history/operation-facts.ts'
import type { NetworkPlan, NodePlan } from '../network/plan.ts'
import { GATEWAY } from '../network/roles.ts'
import { requestBody, resultOf } from '../runtimes/json-rpc.ts'
import { serverOf } from '../runtimes/rpc-routes.ts'
import type { Cluster } from '../runtimes/runtime.ts'
import { type Consensus, consensusOf } from './consensus.ts'
import { isFailedCall, NodeUnreachableError } from './errors.ts'
import { recordGaps } from './gaps.ts'
import type { Journal } from './journal.ts'
import { Links } from './links.ts'
import type { NetworkAccess } from './network-access.ts'
import { Nodes } from './nodes.ts'
import { Observer } from './observer.ts'
import { resolveReferences } from './references.ts'

const CHANGES: Fact['type'][] = ['commit', 'reorg', 'checkpoints', 'lifecycle', 'ready']

/** A running network: what steps act on. Everything done through it is recorded. */
export class Devnet implements NetworkAccess {
  readonly plan: NetworkPlan
  readonly journal: Journal
  readonly nodes: Nodes
  readonly links: Links
  readonly observer: Observer
  readonly consensus: Consensus
  readonly gateway?: Gateway
  readonly #cluster: Cluster
  readonly #onError: (error: unknown) => void
  readonly #closing = new AbortController()

  /** `onError` is told of failures outside the steps' own flow. */
  constructor(
    plan: NetworkPlan,
    { cluster, journal, onError }: { cluster: Cluster; journal: Journal; onError: (error: unknown) => void },
  ) {
    this.plan = plan
    this.journal = journal
    this.#cluster = cluster
    this.#onError = onError
    // The probes listen to it for each node.
    setMaxListeners(0, this.#closing.signal)
    this.nodes = new Nodes(cluster, journal)
    this.links = new Links(cluster, journal)
    this.observer = new Observer(cluster, journal, this.nodes)
    this.consensus = consensusOf(plan, this)
    this.gateway = plan.gateway && new Gateway(plan.gateway, cluster)
  }

  /** Aborts when the watching ends. */
  get closing(): AbortSignal {
    return this.#closing.signal
  }

  get history(): History {
    return this.journal.history
  }

  async start(): Promise<void> {
    this.background(() => this.observer.run((work) => this.background(work), this.#closing.signal))
    this.background(() => this.#sampleWhileStalled())
    if (this.#cluster.fingerprint() === undefined) this.background(() => recordGaps(this.journal, this.#closing.signal))
    for (const node of this.plan.nodes) await this.add(node)
    await Promise.all(this.plan.nodes.map(({ name }) => this.nodes.restart(name)))
    this.background(async () => this.gateway?.watch((ms) => this.sleep(ms, this.closing), this.closing))
    await this.refresh()
  }

  /** Ends the watching. */
  close(): void {
    this.#closing.abort()
  }

  async add(node: NodePlan): Promise<void> {
    await this.nodes.add(node)
    await this.links.addNode(node.name)
    if (node.isBehindGateway) this.gateway?.add(node.name)
  }

  /** Brings the history up to what the running nodes hold now. */
  async refresh(): Promise<void> {
    await Promise.all(this.running().map((node) => this.observer.look(node)))
  }

  record(fact: Fact): void {
    this.journal.record(fact)
  }

  nowMs(): number {
    return this.journal.nowMs()
  }

  sleep(durationMs: number, signal?: AbortSignal): Promise<void> {
    return this.journal.sleep(durationMs, signal)
  }

  until(condition: () => boolean, withinMs: number): Promise<boolean> {
    return this.journal.until(condition, withinMs)
  }

  /** Waits until some node commits or finalizes a block, or changes its state, but no longer than this. */
  async nextChange(withinMs: number): Promise<void> {
    await this.journal.next(({ type }) => CHANGES.includes(type), withinMs)
  }

  background(work: () => Promise<void>): void {
    work().catch((error) => this.fail(error))
  }

  /** Holds an error against the scenario, and ends its steps if they are still under way. */
  fail(error: unknown): void {
    if (!this.#closing.signal.aborted) this.#onError(error)
  }

  running(): string[] {
    return this.nodes.running()
  }

  heightOf(node: string): number {
    return this.observer.heightOf(node)
  }

  /** The running node with the most blocks. */
  leader(): string | undefined {
    return this.running().reduce<string | undefined>(
      (best, node) => (best === undefined || this.heightOf(node) > this.heightOf(best) ? node : best),
      undefined,
    )
  }

  /** The highest block on any of these nodes. */
  height(among = this.nodes.names()): number {
    return Math.max(0, ...among.map((node) => this.heightOf(node)))
  }

  resolve(references: string | readonly string[]): Promise<string[]> {
    return resolveReferences(typeof references === 'string' ? [references] : references, this)
  }

  /** As `resolve`, with the gateway first if it is named. */
  async resolveEndpoints(references: readonly string[]): Promise<string[]> {
    const nodes = references.filter((name) => !this.isGateway(name))
    return [...(nodes.length < references.length ? [GATEWAY] : []), ...(await this.resolve(nodes))]
  }

  isGateway(name: string): boolean {
    return name === GATEWAY && this.gateway !== undefined
  }

  /** Calls a node's HTTP port or the gateway, as an outsider would. Throws as `rpc` does. */
  async visit<Result>(endpoint: string, method: string, params: readonly unknown[] = []): Promise<Result> {
    const body = requestBody(method, params)
    const answer = this.isGateway(endpoint)
      ? await this.gateway?.handle(body)
      : await this.#cluster.visit(endpoint, body)
    return resultOf(answer ?? '') as Result
  }

  /** For a call that a user has aimed at a node or the gateway: it meets what any outsider would meet there. */
  call<Result>(endpoint: string, method: string, params: readonly unknown[] = []): Promise<Result> {
    const differs =
      this.isGateway(endpoint) ||
      (this.nodes.get(endpoint).status === 'up' &&
        serverOf(method) === 'http' &&
        (this.history.node(endpoint)?.isPublic || this.history.all('rpc-fault').some(({ node }) => node === endpoint)))
    return differs ? this.visit(endpoint, method, params) : this.rpc(endpoint, method, params)
  }

  /** Throws `NodeUnreachableError`. */
  async metrics(endpoint: string): Promise<string> {
    if (this.gateway && this.isGateway(endpoint)) return this.gateway.metrics()
    if (this.nodes.get(endpoint).status !== 'up') throw new NodeUnreachableError(`${endpoint} is not running`)
    return this.#cluster.metrics(endpoint)
  }

  async knock(node: string): Promise<Knock[] | undefined> {
    return this.#cluster.knock?.(node)
  }

  /** As the node's operator, from whom nothing is hidden. */
  async rpc<Result>(node: string, method: string, params: readonly unknown[] = []): Promise<Result> {
    const { status } = this.nodes.get(node)
    if (status !== 'up')
      throw new NodeUnreachableError(`${node} cannot answer ${method}: it is ${status === 'paused' ? status : 'down'}`)
    return (await this.#cluster.rpc(node, method, params)) as Result
  }

  progressBoundMs(): number {
    return progressBoundMs(this.history, this.height())
  }

  async explainStall(): Promise<string[]> {
    await this.#recordStatuses()
    return explainStall(this.history, this.history.entries.length)
  }

  /** The liveness check explains a stall from the history alone, so the history has to hold where each node stood. */
  async #sampleWhileStalled(): Promise<void> {
    const { signal } = this.#closing
    while (!signal.aborted) {
      const before = new Map(this.running().map((node) => [node, this.heightOf(node)]))
      await this.sleep(this.progressBoundMs() / 3, signal)
      if (!signal.aborted && this.running().some((node) => this.heightOf(node) === before.get(node)))
        await this.#recordStatuses()
    }
  }

  async #recordStatuses(): Promise<void> {
    await Promise.all(
      this.running().map(async (node) => {
        try {
          this.record(await this.consensus.status(node))
        } catch (error) {
          if (!isFailedCall(error)) throw error
        }
      }),
    )
  }
}
