import { sameName } from '../../base/wording.ts'
import { amount } from '../scenario/values.ts'

const HEX = /^0x[0-9a-f]+$/i
const WORD_LENGTH = 2 + 64

/** Whether a JSON-RPC result is what a scenario has written. */
export function matches(actual: unknown, expected: unknown): boolean {
  if (Array.isArray(expected))
    return (
      Array.isArray(actual) &&
      actual.length === expected.length &&
      expected.every((item, i) => matches(actual[i], item))
    )
  if (typeof expected === 'object' && expected !== null) {
    if (typeof actual !== 'object' || actual === null || Array.isArray(actual)) return false
    const fields = new Map(Object.entries(actual))
    const keys = [...fields.keys()]
    return Object.entries(expected).every(([key, item]) => matches(fields.get(sameName(key, keys) ?? key), item))
  }
  if (actual === expected) return true
  if (isHex(actual) && isHex(expected)) return isSameHex(actual, expected)
  const isWhole = isHex(actual) || Number.isSafeInteger(actual) || (typeof actual === 'string' && /^\d+$/.test(actual))
  // A decimal too large for a number comes from the scenario file as text.
  const wanted = /^\d+$/.test(String(expected)) ? BigInt(String(expected)) : amount.safeParse(expected).data
  return isWhole && BigInt(String(actual)) === wanted
}

function isHex(value: unknown): value is string {
  return typeof value === 'string' && HEX.test(value)
}

/** Leading zeros are part of code and other data. They are not of a quantity, nor of what a call returns in one word. */
function isSameHex(actual: string, expected: string): boolean {
  const isNumber = actual.length % 2 === 1 || expected.length % 2 === 1 || actual.length === WORD_LENGTH
  return isNumber ? BigInt(actual) === BigInt(expected) : actual.toLowerCase() === expected.toLowerCase()
}
