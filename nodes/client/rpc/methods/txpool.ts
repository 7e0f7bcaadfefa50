import { type Hex, toQuantity } from '../../../../base/hex.ts'
import { keccakHex } from '../../../../base/keccak.ts'
import type { Pool, PooledTransaction } from '../../pool/types.ts'
import { transactionToJson } from '../json/transaction.ts'
import { address, method } from '../params.ts'
import type { RpcMethods } from '../types.ts'

export function txpoolMethods({ pool }: { pool: Pool }): RpcMethods {
  /** A transaction is queued while an earlier nonce of its sender is missing. */
  function split() {
    const nextNonces = new Map<Hex, bigint>()
    const pending: PooledTransaction[] = []
    const queued: PooledTransaction[] = []
    for (const pooled of pool.all()) {
      const nextNonce = nextNonces.get(pooled.sender) ?? pool.nextNonce(pooled.sender)
      nextNonces.set(pooled.sender, nextNonce)
      if (pooled.transaction.nonce < nextNonce) pending.push(pooled)
      else queued.push(pooled)
    }
    return { pending, queued }
  }

  return {
    txpool_status: method([], () => {
      const { pending, queued } = split()
      return { pending: toQuantity(pending.length), queued: toQuantity(queued.length) }
    }),
    txpool_content: method([], () => {
      const { pending, queued } = split()
      return { pending: bySenderAndNonce(pending), queued: bySenderAndNonce(queued) }
    }),
    txpool_contentFrom: method([address], (owner) => {
      const { pending, queued } = split()
      const own = (all: PooledTransaction[]) =>
        bySenderAndNonce(all.filter(({ sender }) => sender === owner))[checksummed(owner)] ?? {}
      return { pending: own(pending), queued: own(queued) }
    }),
  }
}

function bySenderAndNonce(transactions: PooledTransaction[]) {
  const senders = new Map<Hex, Record<string, object>>()
  for (const { sender, transaction } of transactions) {
    const byNonce = senders.get(sender) ?? {}
    byNonce[transaction.nonce.toString()] = transactionToJson(transaction)
    senders.set(sender, byNonce)
  }
  return Object.fromEntries([...senders].map(([sender, byNonce]) => [checksummed(sender), byNonce]))
}

/** EIP-55: a letter is a capital where the hash of the address's text has a digit of 8 or more. */
function checksummed(address: Hex): string {
  const digest = keccakHex(new TextEncoder().encode(address.slice(2)))
  return address.replace(/[a-f]/g, (letter, at: number) => (digest.charAt(at) >= '8' ? letter.toUpperCase() : letter))
}
