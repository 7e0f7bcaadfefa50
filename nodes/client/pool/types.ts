import type { Hex } from '../../../base/hex.ts'
import type { Transaction, TransactionSource } from '../chain/types.ts'
import type { Cancel } from '../host/host.ts'

export interface PooledTransaction {
  transaction: Transaction
  sender: Hex
  /** As it travels between pools: a blob transaction with its sidecar. */
  encoded: Uint8Array
}

/** Follows the chain's head by itself. It lives in memory, and ends with the process. */
export interface Pool {
  /** Throws `DecodeError`, or `InvalidTransactionError` in geth's words: `already known`, `nonce too low`, … */
  add(encoded: Uint8Array): PooledTransaction
  get(hash: Hex): PooledTransaction | undefined
  all(): PooledTransaction[]
  /** The first nonce that neither the chain nor the pool holds. */
  nextNonce(sender: Hex): bigint
  /** Whether some transaction could go into the next block. */
  hasExecutable(): boolean
  /** Those that could go into the next block, as they stand now. */
  select(): TransactionSource
  onAdded(listener: (added: PooledTransaction) => void): Cancel
}
