import type { TransactionSource } from '../chain/types.ts'
import { Heap } from './heap.ts'
import { type NextBlock, tipOf } from './next-block.ts'
import type { Entry, SenderQueue } from './sender-queue.ts'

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
