import type { PooledTransaction } from '../../pool/types.ts'
import { Code, encodeTransactionHashes } from '../messages.ts'
import type { Session } from '../session.ts'

const HASHES_PER_MESSAGE = 4096

export function announce({ peer }: Session, pooled: readonly PooledTransaction[]): void {
  for (let start = 0; start < pooled.length; start += HASHES_PER_MESSAGE)
    peer.send(Code.newPooledTransactionHashes, encodeTransactionHashes(pooled.slice(start, start + HASHES_PER_MESSAGE)))
}
