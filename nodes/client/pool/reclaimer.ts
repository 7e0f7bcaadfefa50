import { LRUCache } from 'lru-cache'
import type { Hex } from '../../../base/hex.ts'
import type { HeadChange } from '../chain/types.ts'
import { BLOB_TYPE } from './sidecar.ts'
import type { PooledTransaction } from './types.ts'

const SIDECAR_BYTES_MAX = 16 * 1024 * 1024

/** Brings the transactions of abandoned blocks back to the pool. */
export interface Reclaimer {
  /** This one left the pool because its nonce was used. */
  left(pooled: PooledTransaction): void
  /** What to offer to the pool again, oldest first, as it travels between pools. */
  reclaim(change: HeadChange): Uint8Array[]
}

export function createReclaimer(): Reclaimer {
  // A block does not carry sidecars, and the pool takes no blob transaction without one.
  const withSidecars = new LRUCache<Hex, Uint8Array>({
    maxSize: SIDECAR_BYTES_MAX,
    sizeCalculation: (encoded) => encoded.length,
  })

  return {
    left({ transaction, encoded }) {
      if (transaction.type === BLOB_TYPE) withSidecars.set(transaction.hash, encoded)
    },
    reclaim: ({ removed }) =>
      removed.flatMap((block) => block.transactions.map(({ hash, raw }) => withSidecars.get(hash) ?? raw)),
  }
}
