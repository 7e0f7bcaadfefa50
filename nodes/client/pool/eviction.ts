import { InvalidTransactionError } from '../chain/errors.ts'
import type { Contents } from './contents.ts'
import { Heap } from './heap.ts'
import type { PoolLimits } from './limits.ts'
import { tipOf } from './next-block.ts'
import type { Entry, SenderQueue } from './sender-queue.ts'

/** Below a tip of zero. Otherwise a pool full of transactions behind a gap would refuse the one that fills it. */
const NOT_EXECUTABLE = -1n

/** How much the pool would hold, in the unit of the limit that this passes. */
interface Reached {
  size: number
  limit: number
}

export class PoolFullError extends InvalidTransactionError {
  readonly reached: Reached

  constructor(message: string, reached: Reached) {
    super(message)
    this.reached = reached
  }
}

interface Eviction extends Reached {
  queue: SenderQueue
  entry: Entry
}

interface Tail {
  queue: SenderQueue
  entry: Entry
  index: number
  pays: bigint
}

/**
 * Which transactions must go for a newcomer to fit. Only a sender's last can go, so that no gap opens, and only for
 * one that pays more. Throws `PoolFullError` if that does not make room. Changes nothing.
 */
export function planEvictions(contents: Contents, limits: PoolLimits, own: SenderQueue, newcomer: Entry): Eviction[] {
  const { nonce } = newcomer.transaction
  const replaced = own.withNonce(nonce)
  const evictions: Eviction[] = []
  let count = contents.byHash.size + (replaced ? 0 : 1)
  let bytes = contents.bytes + newcomer.encoded.length - (replaced?.encoded.length ?? 0)

  function evict(eviction: Eviction): void {
    evictions.push(eviction)
    count--
    bytes -= eviction.entry.encoded.length
  }

  function tailAt(queue: SenderQueue, index: number): Tail | undefined {
    const entry = queue.entries[index]
    if (!entry || (queue === own && entry.transaction.nonce <= nonce)) return undefined
    const executable = index < queue.executableCount(contents.next)
    return { queue, entry, index, pays: executable ? tipOf(entry.transaction, contents.next) : NOT_EXECUTABLE }
  }

  let ownLast = own.entries.length - 1
  if (!replaced && own.entries.length >= limits.perSenderMax) {
    const tail = tailAt(own, ownLast--)
    const reached = { size: own.entries.length + 1, limit: limits.perSenderMax }
    if (!tail) throw new PoolFullError(`account limit exceeded: ${limits.perSenderMax} transactions pooled`, reached)
    evict({ queue: own, entry: tail.entry, ...reached })
  }

  const fits = () => count <= limits.countMax && bytes <= limits.bytesMax
  if (fits()) return evictions

  const pays = own.wouldBeExecutable(newcomer, contents.next)
    ? tipOf(newcomer.transaction, contents.next)
    : NOT_EXECUTABLE
  const tails = new Heap(
    [...contents.queues.values()].flatMap(
      (queue) => tailAt(queue, queue === own ? ownLast : queue.entries.length - 1) ?? [],
    ),
    (a, b) => (a.pays === b.pays ? a.entry.arrival > b.entry.arrival : a.pays < b.pays),
  )
  while (!fits()) {
    const worst = tails.top()
    const reached =
      count > limits.countMax ? { size: count, limit: limits.countMax } : { size: bytes, limit: limits.bytesMax }
    if (!worst || worst.pays >= pays) throw new PoolFullError('txpool is full', reached)
    evict({ queue: worst.queue, entry: worst.entry, ...reached })
    tails.replaceTop(tailAt(worst.queue, worst.index - 1))
  }
  return evictions
}
