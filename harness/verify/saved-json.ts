import { toQuantity } from '../../base/hex.ts'
import { LargeNumber } from '../../base/yaml/large-number.ts'
import { HEADER_FIELDS, HEADER_QUANTITIES } from './header-fields.ts'
import { isObject, type JsonObject } from './json-envelope.ts'
import { MalformedError } from './rlp-reader.ts'

// Only files get this leniency. What a node answers in a run is judged as it came.

const words = (text: string) => text.split(/\s+/)

const QUANTITIES = new Set([
  ...HEADER_QUANTITIES,
  ...words(`type nonce gas value chainId gasPrice maxFeePerGas maxPriorityFeePerGas maxFeePerBlobGas v yParity r s
    index validatorIndex amount`),
])

const SPELLINGS = new Map(
  [
    ...HEADER_FIELDS,
    ...QUANTITIES,
    ...words(`jsonrpc result error message transactions withdrawals from to input accessList address storageKeys
      blobVersionedHashes authorizationList state codes headers headerRlp rlp kind code signer`),
  ].map((key) => [key.toLowerCase(), key]),
)

/**
 * Headers, blocks and witnesses as JSON-RPC spells them, from a file in which a script or a person has changed the
 * letter case of keys, or written quantities in decimal. Throws MalformedError.
 */
export function asRpcJson(data: unknown): unknown {
  if (Array.isArray(data)) return data.map(asRpcJson)
  if (data instanceof LargeNumber) return data.value
  if (!isObject(data)) return data
  const object = withUsualKeys(data)
  const isHeader = 'parentHash' in object
  return Object.fromEntries(
    Object.entries(object).map(([key, value]) => {
      const integer = QUANTITIES.has(key) ? integerOf(value) : undefined
      if (integer === undefined) return [key, asRpcJson(value)]
      // The nonce of a header is eight bytes.
      return [key, isHeader && key === 'nonce' ? `0x${integer.toString(16).padStart(16, '0')}` : toQuantity(integer)]
    }),
  )
}

function withUsualKeys(object: JsonObject): JsonObject {
  const written = new Map<string, string>()
  for (const key of Object.keys(object)) {
    const usual = SPELLINGS.get(key.toLowerCase()) ?? key
    if (written.has(usual)) throw new MalformedError(`the key "${written.get(usual)}" is repeated, as "${key}"`)
    written.set(usual, key)
  }
  return Object.fromEntries([...written].map(([usual, key]) => [usual, object[key]]))
}

/** Digits with a zero before them are more likely hex that has lost its `0x`, and are left to be refused. */
function integerOf(value: unknown): bigint | undefined {
  if (value instanceof LargeNumber) return integerOf(value.value)
  const isExact = typeof value === 'string' || typeof value === 'bigint' || Number.isSafeInteger(value)
  return isExact && /^(0|[1-9]\d{0,77})$/.test(String(value)) ? BigInt(String(value)) : undefined
}
