import { MalformedError } from './rlp-reader.ts'

export type JsonObject = Record<string, unknown>

export function isObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Uint8Array)
}

/** The result of a JSON-RPC response; any other value as it is. */
export function unwrap(value: unknown): unknown {
  if (!isObject(value) || !('jsonrpc' in value || 'result' in value)) return value
  if (isObject(value.error)) {
    const { message } = value.error
    throw new MalformedError(`the JSON-RPC response is an error${typeof message === 'string' ? `: ${message}` : ''}`)
  }
  if (value.result === undefined || value.result === null)
    throw new MalformedError('the JSON-RPC response has no result: the node did not have that block')
  return value.result
}
