import type { Hex } from '../../../base/hex.ts'
import { InvalidTransactionError } from '../chain/errors.ts'
import { decodeTransaction, senderOf } from '../chain/transaction.ts'
import type { ChainSpec } from '../chain/types.ts'
import type { Host } from '../host/host.ts'
import { checkAgainstSender, checkAlone, checkReplacement } from './admission.ts'
import type { Contents } from './contents.ts'
import type { Departed } from './departed.ts'
import { PoolFullError, planEvictions } from './eviction.ts'
import type { PoolLimits } from './limits.ts'
import { encodingFor, meetsRules } from './next-block.ts'
import { type Entry, entryOf, type SenderQueue } from './sender-queue.ts'
import { BLOB_TYPE, splitSidecar, verifyProofs } from './sidecar.ts'
import type { PooledTransaction } from './types.ts'

/** The two ways into the pool. */
interface Entrance {
  /** As `Pool.add`. */
  add(encoded: Uint8Array): Entry
  /**
   * For one that a reorg gives back, whose nonce is free. It is not refused for its sender's balance or the rules of
   * the new head, but waits as a pooled one would: the transaction that paid its sender may be on its way back too.
   */
  readmit(pooled: PooledTransaction, queue: SenderQueue): void
}

interface Collaborators {
  host: Host
  spec: ChainSpec
  limits: PoolLimits
  contents: Contents
  departed: Departed
  queueOf(sender: Hex): SenderQueue
  added(entry: Entry): void
}

export function createEntrance({ host, spec, limits, contents, departed, queueOf, added }: Collaborators): Entrance {
  let arrivals = 0

  /** `lastCheck` runs once nothing else can refuse the entry. */
  function enter(entry: Entry, queue: SenderQueue, lastCheck?: () => void): void {
    const { hash, nonce } = entry.transaction
    const replaced = queue.withNonce(nonce)
    if (replaced) checkReplacement(replaced.transaction, entry.transaction)
    const evictions = planEvictions(contents, limits, queue, entry)
    lastCheck?.()

    departed.forget(hash)
    if (replaced) contents.remove(queue, replaced)
    // A block that is being built may hold it already, and will need its sidecar.
    if (replaced?.transaction.type === BLOB_TYPE) departed.keep(replaced)
    for (const { queue, entry, size, limit } of evictions) {
      contents.remove(queue, entry)
      host.emit({ type: 'pool-evicted', hash: entry.transaction.hash, size, limit })
    }
    contents.insert(queue, entry)
    host.emit({ type: 'pool-added', hash })
    added(entry)
  }

  return {
    add(encoded) {
      const { raw, sidecar } = splitSidecar(encoded)
      if (raw.length > limits.transactionBytesMax)
        throw new InvalidTransactionError(`oversized data: size ${raw.length}, limit ${limits.transactionBytesMax}`)
      const transaction = decodeTransaction(raw)
      if (contents.byHash.has(transaction.hash)) throw new InvalidTransactionError('already known')
      checkAlone(transaction, sidecar, spec, contents.next)

      const entry = entryOf({ transaction, sender: senderOf(transaction), encoded }, arrivals++, true)
      const queue = queueOf(entry.sender)
      checkAgainstSender(entry, queue, contents.next)
      // By far the dearest check, so it is the last.
      enter(entry, queue, () => sidecar && verifyProofs(sidecar))
      return entry
    },

    readmit({ transaction, sender, encoded }, queue) {
      const { hash, raw } = transaction
      if (raw.length > limits.transactionBytesMax || contents.byHash.has(hash)) return
      const pooled = { transaction, sender, encoded: encodingFor(encoded, spec, contents.next) }
      try {
        enter(entryOf(pooled, arrivals++, meetsRules(transaction, spec, contents.next)), queue)
      } catch (error) {
        if (!(error instanceof InvalidTransactionError)) throw error
        // Otherwise it pays too little to replace the one that has its nonce.
        if (!(error instanceof PoolFullError)) return
        departed.forget(hash)
        host.emit({ type: 'pool-evicted', hash, ...error.reached })
      }
    },
  }
}
