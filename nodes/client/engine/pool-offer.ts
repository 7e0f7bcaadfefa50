import type { Hex } from '../../../base/hex.ts'
import type { TransactionSource } from '../chain/types.ts'
import { BLOB_TYPE, type Sidecar } from '../pool/sidecar.ts'
import type { Pool } from '../pool/types.ts'

interface PoolOffer extends TransactionSource {
  sidecarOf(hash: Hex): Sidecar | undefined
}

/** Holds on to the sidecar of each blob transaction that it offers, since the pool moves on while a block is built. */
export function offerOfPool(pool: Pool, parentHash: Hex): PoolOffer {
  const source = pool.select(parentHash)
  const sidecars = new Map<Hex, Sidecar>()
  return {
    next() {
      for (let tx = source.next(); tx; tx = source.next()) {
        if (tx.type !== BLOB_TYPE) return tx
        const sidecar = pool.sidecarOf(tx.hash)
        if (sidecar) {
          sidecars.set(tx.hash, sidecar)
          return tx
        }
        source.skipSender()
      }
      return undefined
    },
    skipSender: () => source.skipSender(),
    sidecarOf: (hash) => sidecars.get(hash),
  }
}
