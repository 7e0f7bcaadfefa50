import { PENDING_HIDDEN, PUBLIC_NAMESPACES } from '../../../base/public-rpc.ts'
import { RpcError } from './errors.ts'
import type { RpcMethod } from './types.ts'

/** Stands between a method and any caller but the node's operator. */
export type Gate = (name: string, method: RpcMethod) => RpcMethod

/** What a public node shows to the world. */
export interface Exposure {
  namespaces: readonly string[]
  gate: Gate
}

function refusePending(): never {
  throw new RpcError(PENDING_HIDDEN, 'this node does not show pending transactions')
}

/** The pending nonce stays, since a wallet cannot send without it. `pending` as a block reads as `latest` anyway. */
const hidePending: Gate = (name, method) => {
  if (name === 'eth_newPendingTransactionFilter') return refusePending
  if (name === 'eth_subscribe')
    return (params) => (params[0] === 'newPendingTransactions' ? refusePending() : method(params))
  if (name !== 'eth_getTransactionByHash') return method
  return (params) => {
    const transaction = method(params) as { blockHash: string | null } | null
    return transaction?.blockHash ? transaction : null
  }
}

export const PUBLIC_EXPOSURE: Exposure = { namespaces: PUBLIC_NAMESPACES, gate: hidePending }
