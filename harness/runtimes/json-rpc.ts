import { RpcAnswerError } from '../runner/errors.ts'

export interface RpcResponse {
  id?: unknown
  result?: unknown
  error?: { code: number; message: string; data?: unknown }
}

export function requestBody(method: string, params: readonly unknown[]): string {
  return JSON.stringify({ jsonrpc: '2.0', id: 1, method, params })
}

/** The result in a JSON-RPC response. Throws `RpcAnswerError` if it holds an error. */
export function resultOf(responseBody: string): unknown {
  const response: RpcResponse = JSON.parse(responseBody)
  if (response.error) throw new RpcAnswerError(response.error)
  return response.result
}
