import type { Hex } from '../../base/hex.ts'
import type { EntryOf } from '../history/entries.ts'
import type { History } from '../history/history.ts'
import type { RpcTransaction } from '../history/rpc-objects.ts'
import { costOf } from './fees.ts'

/** A transaction that a node has accepted, or has had in its chain. */
export interface Candidate {
  hash: Hex
  maxFeePerGas: bigint
  /** The most that it can take from its sender. */
  cost: bigint
  /** Where and when it was first seen. */
  node: string
  atMs: number
}

/** One nonce of one sender, and the transactions that compete for it. */
export interface NonceUse {
  from: Hex
  nonce: number
  /** Oldest first. */
  candidates: Candidate[]
  /** The number of the last block that has used it, on any branch. */
  blockNumber?: number
}

/** The transactions of a history, by the nonce that they use. */
export class NonceUses {
  readonly #history: History
  readonly #bySender = new Map<Hex, { byNonce: Map<number, NonceUse>; totalCost: bigint }>()
  readonly #byHash = new Map<Hex, NonceUse>()

  constructor(history: History) {
    this.#history = history
  }

  senders(): Hex[] {
    return [...this.#bySender.keys()]
  }

  of(from: Hex, nonce: number): NonceUse | undefined {
    return this.#bySender.get(from)?.byNonce.get(nonce)
  }

  withHash(hash: Hex): NonceUse | undefined {
    return this.#byHash.get(hash)
  }

  /** Whether its ether from the genesis pays for all that it has sent, so that no branch can leave it short. */
  isSolvent(sender: Hex): boolean {
    return (this.#bySender.get(sender)?.totalCost ?? 0n) <= (this.#history.genesis.alloc.get(sender)?.balance ?? 0n)
  }

  addAccepted({ hash, from, nonce, maxFeePerGas, cost, node, atMs }: EntryOf<'submission'>): void {
    if (this.#byHash.has(hash)) return
    this.#add(from, nonce, { hash, maxFeePerGas: BigInt(maxFeePerGas), cost: BigInt(cost), node, atMs })
  }

  addIncluded(transaction: RpcTransaction, { block, node, atMs }: EntryOf<'block'>): NonceUse {
    const { hash, from, nonce } = transaction
    const use = this.#byHash.get(hash) ?? this.#add(from, Number(nonce), { hash, ...pricesOf(transaction), node, atMs })
    use.blockNumber = Number(block.number)
    return use
  }

  /** Forgets each sender's nonces below the one that `firstKept` gives. */
  forget(firstKept: (sender: Hex) => number): void {
    for (const [hash, { from, nonce }] of this.#byHash) {
      if (nonce >= firstKept(from)) continue
      this.#byHash.delete(hash)
      this.#bySender.get(from)?.byNonce.delete(nonce)
    }
  }

  #add(from: Hex, nonce: number, candidate: Candidate): NonceUse {
    const sender = this.#bySender.get(from) ?? { byNonce: new Map<number, NonceUse>(), totalCost: 0n }
    const use = sender.byNonce.get(nonce) ?? { from, nonce, candidates: [] }
    use.candidates.push(candidate)
    sender.totalCost += candidate.cost
    sender.byNonce.set(nonce, use)
    this.#bySender.set(from, sender)
    this.#byHash.set(candidate.hash, use)
    return use
  }
}

function pricesOf(transaction: RpcTransaction): Pick<Candidate, 'maxFeePerGas' | 'cost'> {
  const { gas, value, gasPrice = 0, maxFeePerBlobGas = 0, blobVersionedHashes = [] } = transaction
  const maxFeePerGas = BigInt(transaction.maxFeePerGas ?? gasPrice)
  const amounts = { gas: BigInt(gas), value: BigInt(value), maxFeePerGas, maxFeePerBlobGas: BigInt(maxFeePerBlobGas) }
  return { maxFeePerGas, cost: costOf({ ...amounts, blobs: blobVersionedHashes }) }
}
