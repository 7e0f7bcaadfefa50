import { namespaceOf } from '../../../base/public-rpc.ts'
import type { Host } from '../host/host.ts'
import { answerBody } from './envelope.ts'
import { ERROR_CODE, RpcError } from './errors.ts'
import type { Exposure, Gate } from './exposure.ts'
import type { Feeds } from './listening/feeds.ts'
import { filterMethods } from './listening/filters.ts'
import { createListeners } from './listening/listeners.ts'
import { type CreateQueue, createQueue } from './listening/queue.ts'
import { createSubscriptions } from './listening/subscriptions.ts'
import { method } from './params.ts'
import { createPermits, isHeavy } from './permits.ts'
import type { RpcMethod, RpcMethods, RpcServer, RpcSession, SessionOptions } from './types.ts'

interface ServerOptions {
  host: Host
  methods: RpcMethods
  feeds: Feeds
  /** Of a public node. */
  exposure?: Exposure
  /** From the innermost out, all outside the exposure's own. */
  gates?: readonly Gate[]
  /** The factories of those parts that can be replaced. */
  parts?: { createQueue?: CreateQueue }
}

export function createRpcServer({ host, methods, feeds, exposure, gates = [], parts }: ServerOptions): RpcServer {
  const permits = createPermits(host)
  const listeners = createListeners(host, parts?.createQueue ?? createQueue)
  // A Map, so that `constructor` and `__proto__` name nothing.
  const table = new Map(Object.entries({ ...filterMethods({ host, feeds, listeners }), ...methods }))
  const allNamespaces = [...new Set([...table.keys(), 'rpc'].map(namespaceOf))]
  let isServerClosed = false

  function open({ namespaces = allNamespaces, notify, isOperator }: SessionOptions = {}): RpcSession {
    const exposed = (!isOperator && exposure?.namespaces) || allNamespaces
    const visible = exposed.filter((namespace) => namespace === 'rpc' || namespaces.includes(namespace))
    const passed = isOperator ? [] : [...(exposure ? [exposure.gate] : []), ...gates]
    const modules = method([], () => Object.fromEntries(visible.map((namespace) => [namespace, '1.0'])))
    const subscriptions = createSubscriptions({ host, feeds, listeners, notify })
    let isClosed = false

    function requireOpen(): void {
      if (isClosed || isServerClosed) throw new RpcError(ERROR_CODE.refused, 'not run: the connection is closing')
    }

    function find(name: string, answered: Promise<void>): RpcMethod | undefined {
      const found = findUngated(name, answered)
      return found && passed.reduce((inner, gate) => gate(name, inner), found)
    }

    function findUngated(name: string, answered: Promise<void>): RpcMethod | undefined {
      requireOpen()
      if (!visible.includes(namespaceOf(name))) return undefined
      if (name === 'rpc_modules') return modules
      if (name === 'eth_subscribe') return (params) => subscriptions.subscribe(params, answered)
      if (name === 'eth_unsubscribe') return subscriptions.unsubscribe
      const found = table.get(name)
      return found && ((params) => (isHeavy(name, params) ? runHeavy(found, params) : found(params)))
    }

    function runHeavy(heavy: RpcMethod, params: readonly unknown[]): Promise<unknown> {
      return permits.run(() => {
        requireOpen()
        return heavy(params)
      })
    }

    return {
      handle(body) {
        let markAnswered = () => {}
        const answered = new Promise<void>((resolve) => {
          markAnswered = resolve
        })
        const answer = answerBody(host, body, (name) => find(name, answered))
        answer.then(markAnswered)
        return answer
      },
      close() {
        isClosed = true
        subscriptions.close()
      },
    }
  }

  return {
    namespaces: allNamespaces,
    handle: open({ isOperator: true }).handle,
    open,
    stats: () => ({ ...listeners.stats(), heavyRunning: permits.running(), heavyWaiting: permits.waiting() }),
    usage: listeners.usage,
    close() {
      isServerClosed = true
      listeners.close()
    },
  }
}
