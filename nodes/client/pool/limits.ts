export interface PoolLimits {
  countMax: number
  /** Of the encodings, sidecars included. */
  bytesMax: number
  perSenderMax: number
  /** Of one transaction without its sidecar, whose size follows from the number of blobs. */
  transactionBytesMax: number
  /** Of what has left the pool, and is kept in case of a reorg. */
  departedBytesMax: number
}

export const DEFAULT_POOL_LIMITS: PoolLimits = {
  countMax: 8192,
  bytesMax: 64 * 1024 * 1024,
  perSenderMax: 2048,
  transactionBytesMax: 128 * 1024,
  departedBytesMax: 32 * 1024 * 1024,
}
