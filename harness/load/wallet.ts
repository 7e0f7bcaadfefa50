import type { Hex } from '../../base/hex.ts'
import { isAtLeast } from '../network/forks.ts'
import type { KeyPair } from '../network/plan.ts'
import type { ChainView } from './chain-view.ts'
import { costOf } from './fees.ts'
import { type Draft, type Fees, signTransaction } from './sign.ts'
import type { ChainTerms } from './terms.ts'

/** A signed transaction on its way into a block. */
export interface Outgoing extends Pick<Draft, 'blobs' | 'authorizations'> {
  hash: Hex
  raw: Hex
  from: Hex
  nonce: number
  gas: bigint
  maxFeePerGas: bigint
  /** The most that it can take from its sender. */
  cost: bigint
  /** A scenario's own transaction may be replaced or outspent by another; a load's only if it `hasRival`. */
  origin: 'load' | 'single'
  /** A `reorg` step has had another signed with its nonce. */
  hasRival?: boolean
  wasWronglyRefused?: boolean
  /** The nodes that it is meant for, if not any. */
  via?: readonly string[]
  offerCount: number
  /** The nodes that took it, each with the life in which it did. */
  holders: Map<string, number>
}

/** One account's nonces, and its transactions that no block has for good. */
export class Wallet {
  readonly key: KeyPair
  readonly #terms: ChainTerms
  readonly #chain: ChainView
  readonly #open = new Map<number, Outgoing>()
  /** Below `#firstOpenNonce`, and kept for the case that a reorg opens their nonces again. */
  readonly #included = new Map<number, Outgoing>()
  #firstOpenNonce = 0
  #firstKeptNonce = 0
  #lastTurn: Promise<unknown> = Promise.resolve()
  #turnCount = 0

  constructor(key: KeyPair, terms: ChainTerms, chain: ChainView) {
    this.key = key
    this.#terms = terms
    this.#chain = chain
  }

  /** Runs `work` after the wallet's earlier work, so that nodes get its nonces in order and none is used twice. */
  inTurn<T>(work: () => Promise<T>): Promise<T> {
    this.#turnCount++
    const turn = this.#lastTurn.then(work).finally(() => this.#turnCount--)
    // The caller gets the error; the next turn only needs this one to be over.
    this.#lastTurn = turn.catch(() => {})
    return turn
  }

  get isBusy(): boolean {
    return this.#turnCount > 0
  }

  get pendingCount(): number {
    return this.#pending().size
  }

  get pendingGas(): bigint {
    let sum = 0n
    for (const { gas } of this.#pending().values()) sum += gas
    return sum
  }

  /** Uses up no nonce: `track` does. */
  sign(request: Draft & Fees & Pick<Outgoing, 'origin' | 'via'> & { nonce?: number; nonceMin?: number }): Outgoing {
    const { chainId, fork } = this.#terms
    const { type = isAtLeast(fork, 'london') ? 2 : 0, maxFeePerGas, origin, via } = request
    const { nonce = this.freeNonce(request.nonceMin) } = request
    const signed = signTransaction({ ...request, type, chainId, nonce }, this.key)
    const same = this.withNonce(nonce)
    if (same?.hash === signed.hash) return same
    return {
      ...signed,
      from: this.key.address,
      nonce,
      gas: request.gas,
      maxFeePerGas,
      cost: costOf(request),
      blobs: request.blobs,
      authorizations: request.authorizations,
      origin,
      via,
      offerCount: 0,
      holders: new Map(),
    }
  }

  /** Sees to the transaction from now on, in place of any other with its nonce. */
  track(transaction: Outgoing): void {
    const pending = this.#pending()
    const { nonce } = transaction
    if (nonce >= this.#firstOpenNonce) pending.set(nonce, transaction)
    else if (nonce >= this.#firstKeptNonce) this.#included.set(nonce, transaction)
  }

  withNonce(nonce: number): Outgoing | undefined {
    return this.#pending().get(nonce) ?? this.#included.get(nonce)
  }

  isPending(transaction: Outgoing): boolean {
    return this.#pending().get(transaction.nonce) === transaction
  }

  /** Whether no node has taken the newest transaction yet, so that another would stand behind a gap. */
  get isRefused(): boolean {
    return this.#pending().get(this.freeNonce() - 1)?.holders.size === 0
  }

  /** By nonce, those that no node can be blamed for lacking: none took it, or each that did has since lost its pool. */
  unheld(): Outgoing[] {
    return [...this.#pending().values()].filter((entry) => !this.#isHeld(entry)).sort((a, b) => a.nonce - b.nonce)
  }

  /** Never one that a block has used, on any branch: its transaction may come back. */
  freeNonce(nonceMin = 0): number {
    const pending = this.#pending()
    let nonce = Math.max(this.#chain.unusedNonce(this.key.address), nonceMin)
    while (pending.has(nonce)) nonce++
    return nonce
  }

  /** Once a chain has used the nonce, the nodes that must take it back count too, and one that saw it replaced does not. */
  #isHeld({ from, nonce, holders, wasWronglyRefused }: Outgoing): boolean {
    const custody = this.#chain.custodyOf(from, nonce)
    if (custody?.wasIncluded && !wasWronglyRefused) return custody.holders.length > 0
    for (const [node, life] of holders) if (this.#chain.lifeOf(node) === life) return true
    return false
  }

  #pending(): Map<number, Outgoing> {
    const next = this.#chain.nextNonce(this.key.address)
    while (this.#firstOpenNonce < next) move(this.#firstOpenNonce++, this.#open, this.#included)
    while (this.#firstOpenNonce > next) move(--this.#firstOpenNonce, this.#included, this.#open)
    const final = this.#chain.finalNonce(this.key.address)
    while (this.#firstKeptNonce < final) this.#included.delete(this.#firstKeptNonce++)
    return this.#open
  }
}

function move(nonce: number, from: Map<number, Outgoing>, to: Map<number, Outgoing>): void {
  const transaction = from.get(nonce)
  if (transaction) to.set(nonce, transaction)
  from.delete(nonce)
}
