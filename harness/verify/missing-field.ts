import { TRANSACTION_FIELDS } from './block-rlp.ts'
import type { JsonObject } from './json-envelope.ts'

/** Some clients leave `to` out of a creation, which the types from this one on cannot be. */
const FIRST_TYPE_WITHOUT_CREATION = 3

/** The first field that a transaction's type needs and its JSON lacks. */
export function missingField(transaction: JsonObject): string | undefined {
  const has = (name: string) => transaction[name] !== undefined
  // Old clients give no type, but then the `v` is never a bare parity.
  if (!has('type') && (has('accessList') || has('maxFeePerGas')) && !(Number(transaction.v) > 1)) return 'type'
  const type = Number(transaction.type ?? 0)
  const missing = TRANSACTION_FIELDS[type]?.find(
    (name) => !has(name) && (name !== 'to' || type >= FIRST_TYPE_WITHOUT_CREATION),
  )
  if (missing || has('v')) return missing
  if (type === 0) return 'v'
  return has('yParity') ? undefined : 'yParity'
}
