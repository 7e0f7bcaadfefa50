import type { Hex } from '../../../base/hex.ts'
import type { ChainSpec, TransactionSource } from '../chain/types.ts'
import type { StateView } from '../state/types.ts'
import { Heap } from './heap.ts'
import { meetsRules, type NextBlock, tipOf } from './next-block.ts'
import { type Entry, entryOf, readSender, SenderQueue } from './sender-queue.ts'
import type { PooledTransaction } from './types.ts'

interface Offer {
  run: Entry[]
  index: number
  entry: Entry
  tip: bigint
}

/** Highest tip first, then first come. It works on a copy, because the pool moves on while a block is built. */
export function selectByFee(queues: Iterable<SenderQueue>, next: NextBlock): TransactionSource {
  function offerAt(run: Entry[], index: number): Offer | undefined {
    const entry = run[index]
    return entry && { run, index, entry, tip: tipOf(entry.transaction, next) }
  }

  const offers = new Heap(
    [...queues].flatMap((queue) => offerAt(queue.entries.slice(0, queue.executableCount(next)), 0) ?? []),
    (a, b) => (a.tip === b.tip ? a.entry.arrival < b.entry.arrival : a.tip > b.tip),
  )
  let offered: Offer | undefined

  return {
    next() {
      if (offered) offers.replaceTop(offerAt(offered.run, offered.index + 1))
      offered = offers.top()
      return offered?.entry.transaction
    },
    skipSender() {
      if (offered) offers.replaceTop(undefined)
      offered = undefined
    },
  }
}

/** Queues on another state than the head's. Of two candidates with one nonce, the first is taken. */
export function queueUp(
  candidates: readonly PooledTransaction[],
  state: StateView,
  spec: ChainSpec,
  next: NextBlock,
): Iterable<SenderQueue> {
  const queues = new Map<Hex, SenderQueue>()
  for (const [arrival, pooled] of candidates.entries()) {
    const { sender, transaction } = pooled
    const queue = queues.get(sender) ?? new SenderQueue(sender, readSender(state, sender))
    queues.set(sender, queue)
    if (transaction.nonce >= queue.account.nonce && !queue.withNonce(transaction.nonce))
      queue.insert(entryOf(pooled, arrival, meetsRules(transaction, spec, next)))
  }
  return queues.values()
}
