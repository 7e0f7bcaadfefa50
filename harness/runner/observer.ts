import type { Hex } from '../../base/hex.ts'
import type { Entry } from '../history/entries.ts'
import type { RpcHeader } from '../history/rpc-objects.ts'
import type { Cluster } from '../runtimes/runtime.ts'
import { ignoreUnreachable } from './errors.ts'
import type { Journal } from './journal.ts'
import { NodeReader } from './node-reader.ts'
import type { Nodes } from './nodes.ts'

/** A node's `head` event only says when to look. Without one, the observer still looks this often. */
const POLL_MS = 5000
const OTHER_READER_WAIT_MS = 250
const REREAD_BLOCKS = 3

interface Watch {
  reader: NodeReader
  /** The canonical hashes that the node has served, from block 1 on. */
  chain: Hex[]
  /** The head that its events last named. */
  announced: number
  /** What it had served before its restart, to be read again. */
  reread: Hex[]
  /** The look under way, or the last one. */
  looking: Promise<void>
  /** A look that has not begun, and so will see whatever has happened by now. */
  queued?: Promise<void>
}

/** Follows every running node, and records each block that it serves. */
export class Observer {
  readonly #cluster: Cluster
  readonly #journal: Journal
  readonly #nodes: Nodes
  readonly #watches = new Map<string, Watch>()
  /** Blocks being read from one node, which the others then need not serve in full. */
  readonly #reading = new Set<Hex>()

  constructor(cluster: Cluster, journal: Journal, nodes: Nodes) {
    this.#cluster = cluster
    this.#journal = journal
    this.#nodes = nodes
  }

  /** Watches until the signal aborts. `background` takes the work that nobody awaits. */
  async run(background: (work: () => Promise<void>) => void, signal: AbortSignal): Promise<void> {
    const stopListening = this.#journal.listen((entry) => {
      const node = this.#react(entry)
      if (node) background(() => this.look(node))
    })
    while (!signal.aborted) {
      await this.#journal.sleep(POLL_MS, signal)
      if (!signal.aborted) for (const node of this.#nodes.running()) background(() => this.look(node))
    }
    stopListening()
  }

  heightOf(node: string): number {
    return this.#watch(node).chain.length
  }

  /** The reading of blocks can lag or time out, so where a stale height would mislead, the node's own word counts too. */
  heightReached(node: string): number {
    const { chain, announced } = this.#watch(node)
    return Math.max(chain.length, announced)
  }

  hashAt(node: string, number: number): Hex | undefined {
    return this.#watch(node).chain[number - 1]
  }

  /** Resolves when all that the node holds by now is recorded, or it has failed to answer. */
  look(node: string): Promise<void> {
    const watch = this.#watch(node)
    if (!watch.queued) {
      watch.queued = watch.looking.then(() => {
        watch.queued = undefined
        return this.#catchUp(node, watch).catch(ignoreUnreachable)
      })
      watch.looking = watch.queued.catch(() => undefined)
    }
    return watch.queued
  }

  /** Records what a node serves, at its head, for these accounts. */
  async recordAccounts(node: string, addresses: readonly Hex[]): Promise<void> {
    const { reader, chain } = this.#watch(node)
    const hash = chain.at(-1)
    const accounts = hash && (await reader.accounts({ hash, number: chain.length }, addresses).catch(ignoreUnreachable))
    if (accounts) this.#journal.record(accounts)
  }

  /** Returns the node to look at, if the entry gives cause. */
  #react(entry: Entry): string | undefined {
    if (entry.type === 'event' && entry.event.type === 'head') {
      this.#watch(entry.node).announced = entry.event.number
      return entry.node
    }
    if (entry.type === 'ready') return entry.node
    if (entry.type !== 'lifecycle') return undefined
    const watch = this.#watch(entry.node)
    if (entry.change === 'wiped') Object.assign(watch, { chain: [], announced: 0 })
    if (entry.change === 'started') watch.reread = this.#worthRereading(watch.chain)
    return entry.change === 'resumed' ? entry.node : undefined
  }

  /** The newest blocks are those that a crash endangers; only one with transactions has indexes to lose. */
  #worthRereading(chain: readonly Hex[]): Hex[] {
    const withTransactions = chain.findLast((hash) => this.#journal.history.block(hash)?.block.transactions.length)
    return [...new Set([...(withTransactions ? [withTransactions] : []), ...chain.slice(-REREAD_BLOCKS)])]
  }

  async #catchUp(node: string, watch: Watch): Promise<void> {
    if (!this.#nodes.running().includes(node)) return
    const { history } = this.#journal
    const { reader, chain, reread } = watch
    for (let hash = reread[0]; hash; hash = reread[0]) {
      const entry = history.block(hash)
      if (entry) this.#journal.record(await reader.reread(entry.block))
      reread.shift()
    }
    if (history.all('block').length === 0) await this.#read(reader, await reader.header(0))

    const height = await reader.height()
    if (height === undefined) return
    // A node that has lost blocks is followed again from where it stands.
    if (height < chain.length) chain.length = height
    while (chain.length < height) {
      const header = await reader.header(chain.length + 1)
      const first = await this.#read(reader, header)
      if (!header || !first) return
      const commit = await reader.commit(header, first)
      chain.push(header.hash)
      this.#journal.record(commit)
    }
  }

  /** The block as first recorded, which it now is if no other node has served it. */
  async #read(reader: NodeReader, header: RpcHeader | undefined): Promise<RpcHeader | undefined> {
    if (!header) return undefined
    const { history } = this.#journal
    const { hash } = header
    // The other node may have been paused, so it is not waited for long.
    if (this.#reading.has(hash)) await this.#journal.until(() => !!history.block(hash), OTHER_READER_WAIT_MS)
    if (!history.block(hash)) {
      this.#reading.add(hash)
      const block = await reader.block(header).finally(() => this.#reading.delete(hash))
      if (block && !history.block(hash)) this.#journal.record(block)
    }
    return history.block(hash)?.block
  }

  #watch(node: string): Watch {
    let watch = this.#watches.get(node)
    if (!watch) {
      const reader = new NodeReader({
        node,
        rpc: (method, params) => this.#cluster.rpc(node, method, params),
        record: (fact) => this.#journal.record(fact),
      })
      watch = { reader, chain: [], announced: 0, reread: [], looking: Promise.resolve() }
      this.#watches.set(node, watch)
    }
    return watch
  }
}
