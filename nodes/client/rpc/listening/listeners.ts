import { bytesToBigInt, toQuantity } from '../../../../base/hex.ts'
import type { Host } from '../../host/host.ts'
import { asRpcError } from '../envelope.ts'
import { ERROR_CODE } from '../errors.ts'
import { RpcError, type RpcStats } from '../types.ts'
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
  /** Empties its queue. */
  takeAll(): unknown[]
  /** Drops what waits. It can be called again. */
  end(): void
}

/** Connects feeds to queues, for filters and subscriptions alike. */
export interface Listeners {
  /** Throws if the node has all the listeners of this kind that it allows. */
  add(kind: Kind, feed: Feed, receiver: Receiver): Listener
  stats(): Omit<RpcStats, 'heavyRunning' | 'heavyWaiting'>
  close(): void
}

export function createListeners(host: Host, createQueue: CreateQueue): Listeners {
  const random = host.random.fork('rpc listeners')
  const live = { filter: new Set<Listener>(), subscription: new Set<Listener>() }
  let deepestQueue = 0
  let laggedListeners = 0

  function lagError(kind: Kind, id: string): RpcError {
    laggedListeners++
    host.log('warn', 'an RPC listener fell behind and was ended', { kind, id, limit: QUEUE_MESSAGES_MAX })
    const message = `the ${kind} fell more than ${QUEUE_MESSAGES_MAX} messages behind, and was ended`
    return new RpcError(ERROR_CODE.limitExceeded, message)
  }

  function add(kind: Kind, feed: Feed, receiver: Receiver): Listener {
    if (live[kind].size >= LISTENERS_MAX[kind])
      throw new RpcError(ERROR_CODE.limitExceeded, `this node holds at most ${LISTENERS_MAX[kind]} ${kind}s`)
    const queue = createQueue(QUEUE_MESSAGES_MAX)
    const listener: Listener = {
      id: toQuantity(bytesToBigInt(random.bytes(ID_BYTES))),
      takeAll: () => queue.takeAll(),
      end() {
        if (live[kind].delete(listener)) stopFeed()
        queue.takeAll()
      },
    }

    const stopFeed = feed((read) => {
      if (!live[kind].has(listener)) return
      try {
        const messages = read()
        if (messages.length === 0 || receiver.accept?.(messages)) return
        if (!queue.offer(messages)) throw lagError(kind, listener.id)
        deepestQueue = Math.max(deepestQueue, queue.size())
      } catch (thrown) {
        listener.end()
        receiver.ended(asRpcError(host, kind, thrown))
      }
    })
    live[kind].add(listener)
    return listener
  }

  return {
    add,
    stats: () => ({
      listeners: live.filter.size + live.subscription.size,
      deepestQueue,
      queueLimit: QUEUE_MESSAGES_MAX,
      laggedListeners,
    }),
    close() {
      for (const listener of [...live.filter, ...live.subscription]) listener.end()
    },
  }
}
