import { type Hex, shortHex } from '../../base/hex.ts'
import type { BlockId, Fact } from '../history/entries.ts'
import type { RpcHeader } from '../history/rpc-objects.ts'
import type { BlockRecorder } from './block-recorder.ts'
import type { Journal } from './journal.ts'
import type { NodeReader } from './node-reader.ts'

const REREAD_BLOCKS = 3

/** What one node has served since it was last wiped, and the reading that brings this up to date. */
export class NodeWatch {
  /** The canonical hashes, from block 1 on. */
  readonly chain: Hex[] = []
  /** The number of the head that its events last named. */
  announced = 0
  /** The number of its finalized block. */
  finalized = 0
  readonly #reader: NodeReader
  readonly #journal: Journal
  readonly #recorder: BlockRecorder
  /** A head can be left again before anyone has looked. */
  readonly #headsToRead = new Set<Hex>()
  /** What it had served before its restart, to be read again. */
  #reread: Hex[] = []
  #checkpoints = ''
  #isRetired = false

  constructor(reader: NodeReader, journal: Journal, recorder: BlockRecorder) {
    this.#reader = reader
    this.#journal = journal
    this.#recorder = recorder
  }

  noteHead({ number, hash }: BlockId): void {
    this.announced = number
    if (this.#journal.history.beacon) this.#headsToRead.add(hash)
  }

  /** The newest blocks are those that a crash endangers; only one with transactions has indexes to lose. */
  noteStart(): void {
    const { chain } = this
    const withTransactions = chain.findLast((hash) => this.#journal.history.block(hash)?.block.transactions.length)
    this.#reread = [...new Set([...(withTransactions ? [withTransactions] : []), ...chain.slice(-REREAD_BLOCKS)])]
  }

  /** After a wipe, what a reading under way still finds is of the node that was. */
  retire(): void {
    this.#isRetired = true
  }

  async catchUp(): Promise<void> {
    const { history } = this.#journal
    const canReorg = history.beacon !== undefined
    const rereads = await this.#readAgain()
    if (!canReorg) this.#recordRereads(rereads)
    if (history.all('block').length === 0) await this.#recorder.record(this.#reader, await this.#reader.header(0))

    const finalized = await this.#reader.tagged('finalized')
    const safe = canReorg ? await this.#reader.tagged('safe') : finalized
    if (!(await (canReorg ? this.#followBranch() : this.#followHeights()))) return
    // A block that the node has left since its restart is not lost.
    if (canReorg)
      this.#recordRereads(
        rereads.filter(({ was }) => this.chain[was.number - 1] === was.hash),
        rereads,
      )
    if (finalized !== undefined && safe !== undefined) await this.#recordCheckpoints(finalized, safe)

    for (const hash of this.#headsToRead) {
      await this.#recorder.recordBranch(this.#reader, hash)
      this.#headsToRead.delete(hash)
    }
  }

  async #readAgain(): Promise<Reread[]> {
    const rereads: Reread[] = []
    for (const hash of this.#reread) {
      const block = this.#journal.history.block(hash)?.block
      if (block) rereads.push({ was: { number: Number(block.number), hash }, fact: await this.#reader.reread(block) })
    }
    const { retention, origin } = this.#journal.history.node(this.#reader.node) ?? {}
    if (rereads.length === 0 || !(retention || origin)) return rereads
    // What has left its window by now is not lost, and is not asked for again.
    const height = Math.max(this.chain.length, (await this.#reader.height()) ?? 0)
    const oldest = Math.max(origin?.prunedBelow ?? 0, height + 1 - (retention?.state ?? height))
    const kept = rereads.filter(({ was }) => was.number >= oldest)
    this.#recordRereads(
      [],
      rereads.filter((each) => !kept.includes(each)),
    )
    return kept
  }

  #recordRereads(kept: Reread[], done = kept): void {
    for (const { fact } of kept) this.#record(fact)
    this.#reread = this.#reread.filter((hash) => !done.some(({ was }) => was.hash === hash))
  }

  /** By number, where a chain only grows. False if the node did not serve it all. */
  async #followHeights(): Promise<boolean> {
    const { chain } = this
    const height = await this.#reader.height()
    if (height === undefined) return false
    // A node that has lost blocks is followed again from where it stands.
    if (height < chain.length) chain.length = height
    while (chain.length < height) if (!(await this.#commit(await this.#reader.header(chain.length + 1)))) return false
    return true
  }

  /** By parent hash from the head down, which gives one branch whatever the node does meanwhile. */
  async #followBranch(): Promise<boolean> {
    const { chain } = this
    const newestFirst: RpcHeader[] = []
    let header = await this.#reader.header('latest')
    if (!header) return false
    let ancestor = { number: Number(header.number), hash: header.hash }
    while (ancestor.number > 0 && chain[ancestor.number - 1] !== ancestor.hash) {
      if (header.hash !== ancestor.hash) header = await this.#reader.headerOf(ancestor.hash)
      if (!header) return this.#missAncestor(ancestor)
      newestFirst.push(header)
      ancestor = { number: ancestor.number - 1, hash: header.parentHash }
    }
    if (ancestor.number < chain.length) {
      const depth = chain.splice(ancestor.number).length
      this.#record({ type: 'reorg', node: this.#reader.node, ancestor, depth })
    }
    for (const each of newestFirst.reverse()) if (!(await this.#commit(each))) return false
    return true
  }

  #missAncestor({ number, hash }: BlockId): false {
    const reason = `it has no block ${shortHex(hash)}, which its head descends from`
    this.#record({ type: 'unanswered', node: this.#reader.node, method: 'eth_getBlockByHash', number, reason })
    return false
  }

  async #commit(header: RpcHeader | undefined): Promise<boolean> {
    const first = await this.#recorder.record(this.#reader, header)
    if (!header || !first) return false
    const commit = await this.#reader.commit(header, first)
    this.chain.push(header.hash)
    this.#record(commit)
    return true
  }

  async #recordCheckpoints(finalized: BlockId | null, safe: BlockId | null): Promise<void> {
    const hash = this.chain.at(-1) ?? this.#journal.history.all('block')[0]?.block.hash
    const checkpoints = `${finalized?.hash} ${safe?.hash}`
    if (!hash || checkpoints === this.#checkpoints) return
    const beaconFinalized = this.#journal.history.beacon && (await this.#reader.beaconFinalized())
    this.#checkpoints = checkpoints
    this.finalized = finalized?.number ?? 0
    const head = { number: this.chain.length, hash }
    this.#record({ type: 'checkpoints', node: this.#reader.node, finalized, safe, head, beaconFinalized })
  }

  #record(fact: Fact): void {
    if (!this.#isRetired) this.#journal.record(fact)
  }
}

interface Reread {
  was: BlockId
  fact: Fact
}
