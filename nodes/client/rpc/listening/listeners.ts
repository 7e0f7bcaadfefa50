import { bytesToBigInt, toQuantity } from '../../../../base/hex.ts'
import type { Host } from '../../host/host.ts'
import type { Usage } from '../../host/usage.ts'
import { asRpcError } from '../envelope.ts'
import { ERROR_CODE, RpcError } from '../errors.ts'
import type { RpcStats } from '../types.ts'
import type { Feed } from './feeds.ts'
import type { CreateQueue } from './queue.ts'

const QUEUE_MESSAGES_MAX = 10_000
const LISTENERS_MAX = { filter: 1000, subscription: 4000 }
const ID_BYTES = 16

type Kind = keyof typeof LISTENERS_MAX

interface Receiver {
  /** True if it takes the messages at once. Otherwise they wait in the queue. */
  accept?(messages: readonly unknown[]): boolean
  /** The server ended the listener, and its owner must be told why: it has missed messages. */
  ended(reason: RpcError): void
}

export interface Listener {
  readonly id: string
  waiting(): number
  /** Empties its queue. */
  takeAll(): unknown[]
  /** Lowers the limit of its queue, never raises it, and returns it. With more than that waiting, it has lagged. */
  shorten(limit?: number): number
  /** Drops what waits. It can be called again. */
  end(): void
}

/** Connects feeds to queues, for filters and subscriptions alike. */
export interface Listeners {
  /** Throws if the node has all the listeners of this kind that it allows. */
  add(kind: Kind, feed: Feed, receiver: Receiver): Listener
  stats(): Omit<RpcStats, 'heavyRunning' | 'heavyWaiting'>
  usage(): Usage[]
  close(): void
}

export function createListeners(host: Host, createQueue: CreateQueue): Listeners {
  const random = host.random.fork('rpc listeners')
  const live = { filter: new Set<Listener>(), subscription: new Set<Listener>() }
  const mostLive = { filter: 0, subscription: 0 }
  let deepestQueue = 0
  /** Of the queues that were shortened, the one that came nearest to its limit, or furthest past it. */
  let fullestShortened: Omit<Usage, 'name'> | undefined
  let laggedListeners = 0

  function noteDepth(size: number, limit: number): void {
    deepestQueue = Math.max(deepestQueue, size)
    if (limit === QUEUE_MESSAGES_MAX) return
    if (!fullestShortened || size / limit > fullestShortened.size / fullestShortened.limit)
      fullestShortened = { size, limit }
  }

  function lagError(kind: Kind, id: string, limit: number): RpcError {
    laggedListeners++
    host.emit({ type: 'listener-lagged', kind, limit })
    // A listener that asked for a short queue expects to overrun it.
    const level = limit < QUEUE_MESSAGES_MAX ? 'debug' : 'warn'
    host.log(level, 'an RPC listener fell behind and was ended', { kind, id, limit })
    return new RpcError(ERROR_CODE.limitExceeded, `the ${kind} fell more than ${limit} messages behind, and was ended`)
  }

  function add(kind: Kind, feed: Feed, receiver: Receiver): Listener {
    if (live[kind].size >= LISTENERS_MAX[kind])
      throw new RpcError(ERROR_CODE.limitExceeded, `this node holds at most ${LISTENERS_MAX[kind]} ${kind}s`)
    let limit = QUEUE_MESSAGES_MAX
    let queue = createQueue(limit)
    /** Counted here, so that a faulty queue cannot hide its size. */
    let waiting = 0

    function enqueue(messages: readonly unknown[]): void {
      if (!queue.offer(messages)) throw lagError(kind, listener.id, limit)
      waiting += messages.length
      noteDepth(waiting, limit)
    }

    function endIfThrows(work: () => void): void {
      try {
        work()
      } catch (thrown) {
        listener.end()
        receiver.ended(asRpcError(host, kind, thrown))
      }
    }

    const listener: Listener = {
      id: toQuantity(bytesToBigInt(random.bytes(ID_BYTES))),
      waiting: () => waiting,
      takeAll() {
        waiting = 0
        return queue.takeAll()
      },
      shorten(wanted = limit) {
        if (wanted >= limit) return limit
        const messages = listener.takeAll()
        limit = wanted
        queue = createQueue(limit)
        endIfThrows(() => enqueue(messages))
        return limit
      },
      end() {
        if (live[kind].delete(listener)) stopFeed()
        listener.takeAll()
      },
    }

    const stopFeed = feed((read) => {
      if (!live[kind].has(listener)) return
      endIfThrows(() => {
        const messages = read()
        if (messages.length > 0 && !receiver.accept?.(messages)) enqueue(messages)
      })
    })
    live[kind].add(listener)
    mostLive[kind] = Math.max(mostLive[kind], live[kind].size)
    return listener
  }

  return {
    add,
    stats: () => ({
      listeners: live.filter.size + live.subscription.size,
      deepestQueue,
      longestQueue: Math.max(0, ...[...live.filter, ...live.subscription].map((listener) => listener.waiting())),
      queueLimit: QUEUE_MESSAGES_MAX,
      laggedListeners,
    }),
    usage: () => [
      { name: 'filters', size: mostLive.filter, limit: LISTENERS_MAX.filter },
      { name: 'subscriptions', size: mostLive.subscription, limit: LISTENERS_MAX.subscription },
      { name: 'messages for one listener', size: deepestQueue, limit: QUEUE_MESSAGES_MAX },
      ...(fullestShortened ? [{ name: 'messages for one shortened filter', ...fullestShortened }] : []),
    ],
    close() {
      for (const listener of [...live.filter, ...live.subscription]) listener.end()
    },
  }
}
