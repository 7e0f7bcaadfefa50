/** All that a public RPC node serves. */
export const PUBLIC_NAMESPACES = ['eth', 'net', 'web3', 'rpc']
/** Its answer to a request for pending transactions. */
export const PENDING_HIDDEN = -32001

export function namespaceOf(method: string): string {
  return method.split('_', 1)[0] ?? ''
}
