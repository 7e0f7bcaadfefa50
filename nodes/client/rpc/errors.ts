/** An answer for the caller. Anything else that a method throws is an internal error. */
export class RpcError extends Error {
  override name = 'RpcError'
  readonly code: number
  readonly data?: unknown

  constructor(code: number, message: string, data?: unknown) {
    super(message)
    this.code = code
    this.data = data
  }
}

/** JSON-RPC 2.0's own codes, then those that Ethereum clients have in common. */
export const ERROR_CODE = {
  parse: -32700,
  invalidRequest: -32600,
  methodNotFound: -32601,
  invalidParams: -32602,
  internal: -32603,
  /** A well-formed request that the chain or the pool turns down. */
  refused: -32000,
  notFound: -32001,
  unavailable: -32002,
  limitExceeded: -32005,
  reverted: 3,
} as const

export function invalidParams(message: string): RpcError {
  return new RpcError(ERROR_CODE.invalidParams, message)
}
