/** Takes the positional parameters as they came, and returns JSON. */
export type RpcMethod = (params: readonly unknown[]) => unknown
export type RpcMethods = Record<string, RpcMethod>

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

/** JSON-RPC 2.0 without a transport. */
export interface RpcServer {
  /** Answers a request or a batch, and never rejects. Undefined when only notifications came. */
  handle(body: string): Promise<string | undefined>
}
