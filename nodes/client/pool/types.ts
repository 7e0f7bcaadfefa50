import type { Hex } from '../../../base/hex.ts'
import type { Transaction, TransactionSource } from '../chain/types.ts'
import type { Cancel } from '../host/host.ts'
import type { Usage } from '../host/usage.ts'
import type { Sidecar } from './sidecar.ts'

export interface PooledTransaction {
  transaction: Transaction
  sender: Hex
  /** As it travels between pools: a blob transaction with its sidecar. */
  encoded: Uint8Array
}

export interface PooledBlob {
  blob: Uint8Array
  commitment: Uint8Array
  /** One before Osaka, and from then on one a cell. */
  proofs: Uint8Array[]
}

/** Follows the chain's head by itself, through reorgs too. It lives in memory, and ends with the process. */
export interface Pool {
  /** Throws `DecodeError`, or `InvalidTransactionError` in geth's words: `already known`, `nonce too low`, … */
  add(encoded: Uint8Array): PooledTransaction
  get(hash: Hex): PooledTransaction | undefined
  all(): PooledTransaction[]
  /** The first nonce that neither the chain nor the pool holds. */
  nextNonce(sender: Hex): bigint
  /** Whether some transaction could go into the next block. */
  hasExecutable(): boolean
  /**
   * Those that could go into a child of the head, or of this stored block, as they stand now. For another block than
   * the head, that includes those of the canonical blocks that it lacks.
   */
  select(parentHash?: Hex): TransactionSource
  /** From pooled transactions, and from those that were included or replaced and whose nonce is not yet final. */
  blobs(versionedHashes: readonly Hex[]): (PooledBlob | undefined)[]
  /** From the same transactions as `blobs`. */
  sidecarOf(transactionHash: Hex): Sidecar | undefined
  usage(): Usage[]
  onAdded(listener: (added: PooledTransaction) => void): Cancel
}
