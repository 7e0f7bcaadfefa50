import type { Hex } from '../../base/hex.ts'
import type { Entry } from '../history/entries.ts'
import type { Cluster } from '../runtimes/runtime.ts'
import { BlockRecorder } from './block-recorder.ts'
import { ignoreUnreachable } from './errors.ts'
import type { Journal } from './journal.ts'
import { NodeReader } from './node-reader.ts'
import { NodeWatch } from './node-watch.ts'
import { isDown, type Nodes } from './nodes.ts'

/** A node's `head` event only says when to look. Without one, the observer still looks this often. */
const POLL_MS = 5000
/** For a client that has no events. */
const SILENT_POLL_MS = 100

interface Watched {
  reader: NodeReader
  watch: NodeWatch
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
  readonly #recorder: BlockRecorder
  readonly #watched = new Map<string, Watched>()

  constructor(cluster: Cluster, journal: Journal, nodes: Nodes) {
    this.#cluster = cluster
    this.#journal = journal
    this.#nodes = nodes
    this.#recorder = new BlockRecorder(journal, () => nodes.running().map((node) => this.#of(node).reader))
  }

  /** Watches until the signal aborts. `background` takes the work that nobody awaits. */
  async run(background: (work: () => Promise<void>) => void, signal: AbortSignal): Promise<void> {
    const stopListening = this.#journal.listen((entry) => {
      const node = this.#react(entry)
      if (node) background(() => this.look(node))
      if (entry.type === 'node' && entry.client?.lacks.includes('events'))
        background(() => this.#poll(entry.node, signal))
    })
    while (!signal.aborted) {
      await this.#journal.sleep(POLL_MS, signal)
      if (!signal.aborted) for (const node of this.#nodes.running()) background(() => this.look(node))
    }
    stopListening()
  }

  heightOf(node: string): number {
    return this.#of(node).watch.chain.length
  }

  /** The reading of blocks can lag or time out, so where a stale height would mislead, the node's own word counts too. */
  heightReached(node: string): number {
    const { chain, announced } = this.#of(node).watch
    return Math.max(chain.length, announced)
  }

  finalizedHeightOf(node: string): number {
    return this.#of(node).watch.finalized
  }

  hashAt(node: string, number: number): Hex | undefined {
    return this.#of(node).watch.chain[number - 1]
  }

  /** Resolves when all that the node holds by now is recorded, or it has failed to answer. */
  look(node: string): Promise<void> {
    const watched = this.#of(node)
    if (!watched.queued) {
      watched.queued = watched.looking.then(() => {
        watched.queued = undefined
        return this.#nodes.running().includes(node) ? watched.watch.catchUp().catch(ignoreUnreachable) : undefined
      })
      watched.looking = watched.queued.catch(() => undefined)
    }
    return watched.queued
  }

  /** Records a block that a node holds on a side branch, so that it is checked like any other. */
  async recordSideBlock(node: string, hash: Hex): Promise<void> {
    await this.#recorder.recordBranch(this.#of(node).reader, hash).catch(ignoreUnreachable)
  }

  /** Records what a node serves, at its head, for these accounts. */
  async recordAccounts(node: string, addresses: readonly Hex[]): Promise<void> {
    const { reader, watch } = this.#of(node)
    const [hash, number] = [watch.chain.at(-1), watch.chain.length]
    const accounts = hash && (await reader.accounts({ hash, number }, addresses).catch(ignoreUnreachable))
    if (accounts) this.#journal.record(accounts)
  }

  async #poll(node: string, signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      await this.look(node)
      await this.#journal.sleep(SILENT_POLL_MS, signal)
    }
  }

  /** Returns the node to look at, if the entry gives cause. */
  #react(entry: Entry): string | undefined {
    if (entry.type === 'event' && entry.event.type === 'head') {
      this.#of(entry.node).watch.noteHead(entry.event)
      return entry.node
    }
    if (entry.type === 'ready') return entry.node
    if (entry.type !== 'lifecycle') return undefined
    const watched = this.#of(entry.node)
    if (entry.change === 'wiped') {
      watched.watch.retire()
      watched.watch = new NodeWatch(watched.reader, this.#journal, this.#recorder)
    }
    if (entry.change === 'started') watched.watch.noteStart()
    return entry.change === 'resumed' ? entry.node : undefined
  }

  #of(node: string): Watched {
    let watched = this.#watched.get(node)
    if (!watched) {
      const reader = new NodeReader({
        node,
        canReorg: this.#journal.history.beacon !== undefined,
        listsChanges: !this.#journal.history.lacks(node, 'modifiedAccounts'),
        mayPrune: this.#journal.history.mayPrune(node),
        rpc: (method, params) => this.#cluster.rpc(node, method, params),
        isDown: () => isDown(this.#nodes.get(node)),
        record: (fact) => this.#journal.record(fact),
      })
      watched = { reader, watch: new NodeWatch(reader, this.#journal, this.#recorder), looking: Promise.resolve() }
      this.#watched.set(node, watched)
    }
    return watched
  }
}
