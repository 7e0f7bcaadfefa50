import type { Hex } from '../../base/hex.ts'
import { endsProcess } from '../history/conditions.ts'
import type { Entry, EntryOf } from '../history/entries.ts'
import type { History } from '../history/history.ts'
import type { RpcTransaction } from '../history/rpc-objects.ts'
import { type NonceUse, NonceUses } from './nonce-uses.ts'
import { saysKnown } from './refusals.ts'

/** A pool that does not announce its evictions is not asked to take back more than this from one reorg. */
const RETURNING_MAX = { transactions: 2048, blobs: 64 }

/** What one process of a node has taken on. A pool lives in memory, so all this ends with it. */
class Life {
  readonly held = new Set<Hex>()
  /** In real time the answer that accepts a transaction can arrive after the event that evicts it. */
  readonly evicted = new Set<Hex>()
  /** Those that have been in its chain. */
  readonly blocks = new Set<Hex>()
  /** An event can name a head before the history has that block. */
  readonly awaitedHeads = new Set<Hex>()
  hasEvents = false
  lastCommit?: Hex
}

/**
 * Which nodes answer for which transactions, found by applying the entries of a history in order. The resender and the
 * `transactions` check both go by it, so that nothing is offered again for which the check would blame a node.
 *
 * A node holds what its pool has taken, until it goes down or evicts it from a full pool. Under proof of stake it also
 * holds what its chain has had, since it must either keep that block or take the transactions back.
 */
export class Custody {
  readonly uses: NonceUses
  readonly #history: History
  /** Null while a node is down. */
  readonly #lives = new Map<string, Life | null>()

  constructor(history: History) {
    this.#history = history
    this.uses = new NonceUses(history)
  }

  static of(history: History): Custody {
    const custody = new Custody(history)
    for (const entry of history.entries) custody.apply(entry)
    return custody
  }

  /** Of any of these transactions. */
  holdersOf(transactions: readonly { hash: Hex }[]): string[] {
    const holds = (life: Life | null) => transactions.some(({ hash }) => life?.held.has(hash))
    return [...this.#lives].filter(([, life]) => holds(life)).map(([node]) => node)
  }

  apply(entry: Entry): void {
    if (entry.type === 'lifecycle' && entry.change === 'started') this.#lives.set(entry.node, new Life())
    if (entry.type === 'lifecycle' && endsProcess(entry.change)) this.#lives.set(entry.node, null)
    if (entry.type === 'submission' && entry.outcome === 'accepted') this.uses.addAccepted(entry)
    if (entry.type === 'block')
      for (const life of this.#lives.values())
        if (life?.awaitedHeads.delete(entry.block.hash)) this.#takeBranch(life, entry.block.hash)

    const life = 'node' in entry && this.#lifeOf(entry.node)
    if (!life) return
    this.#followPool(life, entry)
    if (this.#history.beacon) this.#followChain(life, entry)
  }

  /** Lets go of the nonces that are used for good, and of the blocks that the history no longer has. */
  forget(finalNonce: (sender: Hex) => number): void {
    this.uses.forget(finalNonce)
    for (const life of this.#lives.values()) {
      if (!life) continue
      for (const hashes of [life.held, life.evicted])
        for (const hash of hashes) if (!this.uses.withHash(hash)) hashes.delete(hash)
      for (const hash of life.blocks) if (!this.#history.block(hash)) life.blocks.delete(hash)
    }
  }

  #lifeOf(node: string): Life | null | undefined {
    if (!this.#lives.has(node)) this.#lives.set(node, new Life())
    return this.#lives.get(node)
  }

  #followPool(life: Life, entry: Entry): void {
    if (entry.type === 'submission') {
      const hasIt = entry.outcome === 'accepted' || saysKnown(entry.reason ?? '')
      if (hasIt && !life.evicted.has(entry.hash)) life.held.add(entry.hash)
    }
    if (entry.type !== 'event') return
    const { event } = entry
    if (event.type === 'pool-added') life.held.add(event.hash)
    if (event.type === 'pool-evicted' && event.size >= event.limit) {
      release(life, this.uses.withHash(event.hash))
      life.held.delete(event.hash)
      life.evicted.add(event.hash)
    }
  }

  /** Events come first: a commit may be the late record of what the node's previous process served. */
  #followChain(life: Life, entry: Entry): void {
    if (entry.type === 'event' && (entry.event.type === 'recovered' || entry.event.type === 'head')) {
      life.hasEvents = true
      this.#takeBranch(life, entry.event.hash)
    }
    if (life.hasEvents) return
    if (entry.type === 'commit') {
      life.lastCommit = entry.hash
      this.#takeBranch(life, entry.hash)
    }
    if (entry.type === 'reorg') this.#excuseFlood(life, entry)
  }

  #takeBranch(life: Life, head: Hex): void {
    if (!this.#history.block(head)) life.awaitedHeads.add(head)
    const newestFirst: EntryOf<'block'>[] = []
    for (let entry = this.#history.block(head); entry && !life.blocks.has(entry.block.hash); ) {
      life.blocks.add(entry.block.hash)
      newestFirst.push(entry)
      entry = this.#history.block(entry.block.parentHash)
    }
    for (const entry of newestFirst.reverse()) this.#takeBlock(life, entry)
  }

  /** A block puts an end to every rival for its nonces, and carries no sidecars. */
  #takeBlock(life: Life, entry: EntryOf<'block'>): void {
    for (const transaction of entry.block.transactions) {
      const { hash, from, blobVersionedHashes } = transaction
      // An abandoned block can be recorded after the eviction of what it gave back.
      const canReturn = life.held.has(hash) || !(blobVersionedHashes?.length || life.evicted.has(hash))
      release(life, this.uses.addIncluded(transaction, entry))
      // A pool may refuse to take back what the new branch has not funded yet.
      if (canReturn && this.uses.isSolvent(from)) life.held.add(hash)
    }
  }

  #excuseFlood(life: Life, { ancestor, depth }: EntryOf<'reorg'>): void {
    const returning = []
    let entry = this.#history.block(life.lastCommit ?? ancestor.hash)
    for (let left = 0; entry && left < depth && entry.block.hash !== ancestor.hash; left++) {
      returning.push(...entry.block.transactions)
      entry = this.#history.block(entry.block.parentHash)
    }
    life.lastCommit = ancestor.hash
    for (const { hash } of excusedAmong(returning)) life.held.delete(hash)
  }
}

function excusedAmong(returning: RpcTransaction[]): RpcTransaction[] {
  if (returning.length > RETURNING_MAX.transactions) return returning
  const withBlobs = returning.filter(({ blobVersionedHashes }) => blobVersionedHashes?.length)
  const blobCount = withBlobs.flatMap(({ blobVersionedHashes = [] }) => blobVersionedHashes).length
  return blobCount > RETURNING_MAX.blobs ? withBlobs : []
}

function release(life: Life, use: NonceUse | undefined): void {
  for (const { hash } of use?.candidates ?? []) life.held.delete(hash)
}
