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
 * letter case or the underscores of keys, or written quantities in decimal. Throws MalformedError.
 */
export function asRpcJson(data: unknown): unknown {
  if (Array.isArray(data)) return data.map(asRpcJson)
  if (data instanceof LargeNumber) return data.value
  if (!isObject(data)) return data
  const object = withUsualKeys(data)
  const isHeader = 'parentHash' in object
  return Object.fromEntries(
    Object.entries(object).map(([key, value]) => {
      if (isHeader && key === 'nonce') return [key, headerNonce(value)]
      const integer = QUANTITIES.has(key) ? integerOf(value) : undefined
      return [key, integer === undefined ? asRpcJson(value) : toQuantity(integer)]
    }),
  )
}

/** Whether `verify` reads this key anywhere. */
export function isKnownKey(key: string): boolean {
  return SPELLINGS.has(key.toLowerCase())
}

function withUsualKeys(object: JsonObject): JsonObject {
  const keys = Object.keys(object)
  const present = new Set(keys.map((key) => key.toLowerCase()))
  const written = new Map<string, string>()
  for (const key of keys) {
    const lower = key.toLowerCase()
    // A leading underscore marks a library's own key, such as the `_type` of ethers. Beside the usual key, one with
    // underscores is such an extra too.
    const joined = lower.replace(/(?<!^)_/g, '')
    const usual = SPELLINGS.get(present.has(joined) ? lower : joined) ?? key
    if (written.has(usual)) throw new MalformedError(`the key "${written.get(usual)}" is repeated, as "${key}"`)
    written.set(usual, key)
  }
  return Object.fromEntries([...written].map(([usual, key]) => [usual, object[key]]))
}

/** It is eight bytes, but is often written as a quantity. */
function headerNonce(value: unknown): unknown {
  const digits =
    typeof value === 'string' && /^0x[0-9a-fA-F]+$/.test(value) ? value.slice(2) : integerOf(value)?.toString(16)
  return digits === undefined ? value : `0x${digits.padStart(16, '0')}`
}

/** Digits with a zero before them are more likely hex that has lost its `0x`, and are left to be refused. */
function integerOf(value: unknown): bigint | undefined {
  if (value instanceof LargeNumber) return integerOf(value.value)
  const isExact = typeof value === 'string' || typeof value === 'bigint' || Number.isSafeInteger(value)
  return isExact && /^(0|[1-9]\d{0,77})$/.test(String(value)) ? BigInt(String(value)) : undefined
}
