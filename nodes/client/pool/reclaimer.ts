import type { Hex } from '../../../base/hex.ts'
import { senderOf } from '../chain/transaction.ts'
import type { HashedBlock } from '../chain/types.ts'
import { BLOB_TYPE } from './sidecar.ts'
import type { PooledTransaction } from './types.ts'

/** What may be valid again once these blocks are abandoned. Of two with one nonce, the first has precedence. */
export type Reclaimer = (
  abandoned: readonly HashedBlock[],
  departed: ReadonlyMap<Hex, PooledTransaction>,
) => PooledTransaction[]

/** A block does not carry sidecars, so a blob transaction comes back only where this node had it. */
export const reclaimAll: Reclaimer = (abandoned, departed) => {
  const included = abandoned
    .flatMap((block) => block.transactions)
    .flatMap((transaction) =>
      transaction.type === BLOB_TYPE
        ? (departed.get(transaction.hash) ?? [])
        : { transaction, sender: senderOf(transaction), encoded: transaction.raw },
    )
  const hashes = new Set(included.map(({ transaction }) => transaction.hash))
  return [...included, ...[...departed.values()].filter(({ transaction }) => !hashes.has(transaction.hash))]
}
