import type { Usage } from '../host/usage.ts'

/** Takes the positional parameters as they came, and returns JSON. */
export type RpcMethod = (params: readonly unknown[]) => unknown
export type RpcMethods = Record<string, RpcMethod>

/** Resolves when the transport has taken the message. If it rejects, the subscription that sent it ends. */
export type Notify = (message: string) => Promise<void>

export interface SessionOptions {
  /** By default all. `rpc` is always served. */
  namespaces?: readonly string[]
  /** Without it there are no subscriptions. */
  notify?: Notify
  /** The caller has shown the node's secret, so nothing is hidden from it. */
  isOperator?: boolean
}

/** What one connection sees of the server. */
export interface RpcSession {
  handle: RpcServer['handle']
  /** Ends its subscriptions, and refuses its requests that have not begun. Filters outlive it. */
  close(): void
}

/** A listener is a subscription or a filter. */
export interface RpcStats {
  listeners: number
  /** The most messages that have ever waited for one listener. */
  deepestQueue: number
  /** The most that wait for one now. */
  longestQueue: number
  queueLimit: number
  /** How many listeners were ended because their queue was full. */
  laggedListeners: number
  heavyRunning: number
  heavyWaiting: number
}

/** JSON-RPC 2.0 without a transport. */
export interface RpcServer {
  readonly namespaces: readonly string[]
  /** Answers the operator's request or batch, and never rejects. Undefined when only notifications came. */
  handle(body: string): Promise<string | undefined>
  open(options?: SessionOptions): RpcSession
  stats(): RpcStats
  usage(): Usage[]
  /** Ends every listener, and refuses the requests that have not begun. */
  close(): void
}
