import type { EngineCall } from '../../../../base/engine-api.ts'
import { bearerToken } from '../../../../base/jwt.ts'
import { RpcError } from '../../rpc/errors.ts'

const ANSWER_MS_MAX = 30_000

/** Tokens carry the machine's time, so that a skewed clock does not lock the node out of its client. */
export function createEngineCall(url: string, secret: Uint8Array): EngineCall {
  return async (method, params) => {
    const response = await fetch(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json', authorization: bearerToken(secret, Date.now()) },
      body: JSON.stringify({ jsonrpc: '2.0', id: 1, method, params }),
      signal: AbortSignal.timeout(ANSWER_MS_MAX),
    })
    const text = await response.text()
    if (!response.ok) throw new Error(`the execution client answered HTTP ${response.status}: ${text.slice(0, 200)}`)
    const { result, error }: { result?: unknown; error?: { code: number; message: string } } = JSON.parse(text)
    if (error) throw new RpcError(error.code, error.message)
    return result
  }
}
