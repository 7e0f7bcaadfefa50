import { z } from 'zod'
import type { Host } from '../../host/host.ts'
import { ERROR_CODE, invalidParams, RpcError } from '../errors.ts'
import { liveLogFilter } from '../log-filter.ts'
import { flagOrFalse, listenerId, method } from '../params.ts'
import type { Notify, RpcMethod } from '../types.ts'
import type { Feed, Feeds } from './feeds.ts'
import type { Listener, Listeners } from './listeners.ts'

const SESSION_SUBSCRIPTIONS_MAX = 200
/** A transport that takes every message at once must not keep the host from other work. */
const MESSAGES_PER_YIELD = 256

const topic = z.string()
const optionalLogFilter = liveLogFilter.default({})

interface Collaborators {
  host: Host
  feeds: Feeds
  listeners: Listeners
  notify: Notify | undefined
}

/** Those of one session. */
interface Subscriptions {
  /** Sends nothing before `answered`: until then the caller does not know the id. */
  subscribe(params: readonly unknown[], answered: Promise<void>): unknown
  unsubscribe: RpcMethod
  close(): void
}

export function createSubscriptions({ host, feeds, listeners, notify }: Collaborators): Subscriptions {
  const active = new Map<string, Listener>()

  function end(id: string): boolean {
    active.get(id)?.end()
    return active.delete(id)
  }

  function start(feed: Feed, send: Notify, answered: Promise<void>): string {
    if (active.size >= SESSION_SUBSCRIPTIONS_MAX) {
      const message = `a connection holds at most ${SESSION_SUBSCRIPTIONS_MAX} subscriptions`
      throw new RpcError(ERROR_CODE.limitExceeded, message)
    }
    // The yield lets the transport send the answer first.
    const announced = answered.then(() => host.yield())
    let isSending = false

    const listener = listeners.add('subscription', feed, {
      // A subscriber that keeps up gets the messages of one event however many they are.
      accept(messages) {
        if (isSending) return false
        isSending = true
        host.spawn(() => sendAll(messages))
        return true
      },
      ended({ code, message }) {
        end(id)
        // Some libraries look for an error beside `params`, and others in it.
        const error = { code, message }
        host.spawn(() => announced.then(() => deliver({ params: { subscription: id, error }, error })))
      },
    })
    const { id } = listener

    async function deliver(fields: object): Promise<void> {
      const message = JSON.stringify({ jsonrpc: '2.0', method: 'eth_subscription', ...fields })
      try {
        await send(message)
      } catch {
        end(id)
      }
    }

    async function sendAll(first: readonly unknown[]): Promise<void> {
      await announced
      let sent = 0
      for (let results = first; results.length > 0; results = listener.takeAll()) {
        for (const result of results) {
          if (!active.has(id)) return
          await deliver({ params: { subscription: id, result } })
          if (++sent % MESSAGES_PER_YIELD === 0) await host.yield()
        }
      }
      isSending = false
    }

    active.set(id, listener)
    return id
  }

  function topicNamed(name: unknown, follow: (feed: Feed) => string): RpcMethod {
    if (name === 'newHeads') return method([topic], () => follow(feeds.heads))
    if (name === 'logs') return method([topic, optionalLogFilter], (_, filter) => follow(feeds.logs(filter)))
    if (name === 'newPendingTransactions')
      return method([topic, flagOrFalse], (_, full) => follow(feeds.pendingTransactions(full)))
    throw invalidParams('invalid argument 0: expected newHeads, logs or newPendingTransactions')
  }

  return {
    subscribe(params, answered) {
      if (!notify) throw new RpcError(ERROR_CODE.methodNotFound, 'notifications not supported: use a WebSocket')
      return topicNamed(params[0], (feed) => start(feed, notify, answered))(params)
    },
    unsubscribe: method([listenerId], end),
    close() {
      for (const id of [...active.keys()]) end(id)
    },
  }
}
