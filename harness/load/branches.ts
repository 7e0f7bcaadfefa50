import type { Hex } from '../../base/hex.ts'
import { Conditions } from '../history/conditions.ts'
import type { Entry } from '../history/entries.ts'
import type { RpcBlock } from '../history/rpc-objects.ts'

/** A block, and where each sender stands after it. */
interface Tip {
  number: number
  block?: RpcBlock
  /** The next nonce of each account that has sent anything. */
  nonces: ReadonlyMap<Hex, number>
}

const MOVING_HEADS: Entry['type'][] = ['commit', 'reorg', 'lifecycle', 'ready']
const START: Tip = { number: -1, nonces: new Map() }

/** The competing branches of a chain under proof of stake, found by applying the entries of a history in order. */
export class Branches {
  readonly #conditions = new Conditions()
  readonly #tips = new Map<Hex, Tip>()
  #best = START
  #finalized = START

  /** The highest head of a running node, which is a guess at the winner and no more. */
  get best(): Tip {
    return this.#best
  }

  get finalized(): Tip {
    return this.#finalized
  }

  apply(entry: Entry): void {
    this.#conditions.apply(entry)
    if (entry.type === 'block') this.#add(entry.block)
    if (entry.type === 'checkpoints' && entry.finalized && entry.finalized.number > this.#finalized.number)
      this.#finalized = this.#tips.get(entry.finalized.hash) ?? this.#finalized
    if (MOVING_HEADS.includes(entry.type)) this.#choose()
  }

  /** Whether a running node has this block in its chain now. */
  isStanding({ number, hash }: RpcBlock): boolean {
    return this.#runningHeads().some((head) => this.#ancestorOf(head, Number(number))?.block?.hash === hash)
  }

  /** No branch can start below the finalized block. */
  forget(): void {
    for (const [hash, { number }] of this.#tips) if (number < this.#finalized.number) this.#tips.delete(hash)
  }

  #add(block: RpcBlock): void {
    const before = this.#tips.get(block.parentHash)?.nonces ?? START.nonces
    const used = block.transactions.map(({ from, nonce }) => [from, Number(nonce) + 1] as const)
    const nonces = used.length > 0 ? new Map([...before, ...used]) : before
    const tip = { number: Number(block.number), block, nonces }
    if (!this.#tips.has(block.hash)) this.#tips.set(block.hash, tip)
    if (tip.number === 0 && this.#best === START) this.#best = tip
  }

  /** With no node running, or only some that are far behind, the last choice stands. */
  #choose(): void {
    const [highest] = this.#runningHeads().sort((a, b) => b.number - a.number)
    if (highest && highest.number >= this.#finalized.number) this.#best = highest
  }

  #runningHeads(): Tip[] {
    return [...this.#conditions.nodes].flatMap(
      ([node, { head }]) => (head && this.#conditions.isRunning(node) && this.#tips.get(head)) || [],
    )
  }

  #ancestorOf(head: Tip, number: number): Tip | undefined {
    let tip: Tip | undefined = head
    for (let height = head.number; tip?.block && height > number; height--) tip = this.#tips.get(tip.block.parentHash)
    return tip
  }
}
