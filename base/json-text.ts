import { parse, splitNumber } from 'lossless-json'
import { InputError, messageOf } from './errors.ts'
import { errorAt, type Mistake } from './excerpt.ts'

const DEPTH_MAX = 100
/** A short value takes far more memory than text. A genesis of 500,000 accounts has fewer. */
const VALUES_MAX = 2_000_000
/** Room for any 256-bit value. */
const INTEGER_DIGITS_MAX = 100

/** Integers beyond 2^53 come as bigint. A repeated key is refused. Throws `InputError`. */
export function parseJson(text: string, path: string): unknown {
  if (text.trim() === '') throw new InputError(`${path} is empty: expected JSON`)
  const { flaw, needsCare } = scanJson(text)
  if (flaw) throw errorAt(path, text, flaw)
  try {
    return needsCare ? parse(text, null, exactNumber) : parseQuickly(text)
  } catch (error) {
    const [, message = messageOf(error), position = 0] = /^(.*) at position (\d+)$/s.exec(messageOf(error)) ?? []
    const offset = Number(position)
    const cause = commonCause(text, offset) ?? message.replaceAll('\n', '\\n')
    throw errorAt(path, text, { offset, message: `not valid JSON: ${cause}` })
  }
}

/**
 * A flaw is what a parser lets through: a repeated key, or what would overflow the stack or the heap. Care is
 * needed for a number that may be too large, and for a key with an escape, which may repeat another in disguise.
 */
function scanJson(text: string): { flaw?: Mistake; needsCare?: boolean } {
  const open: Set<string>[] = []
  let needsCare = false
  let values = 0
  // Blanking the escapes leaves every quote as the start or the end of a string.
  const tokens = text.replace(/\\./g, '__').matchAll(/[[\]{},]|("[^"]*")(\s*:)?|\d{16}|\d[eE]/g)
  for (const { 0: token, 1: quoted, 2: colon, index: offset } of tokens) {
    if (',{['.includes(token) && ++values > VALUES_MAX)
      return { flaw: { offset, message: `more than the limit of ${VALUES_MAX} values` } }
    if (token === ',') continue
    if (token === '{' || token === '[') open.push(new Set())
    else if (token === '}' || token === ']') open.pop()
    else if (quoted === undefined) needsCare = true
    else if (colon) {
      const key = text.slice(offset, offset + quoted.length)
      if (open.at(-1)?.has(key)) return { flaw: { offset, message: `the key ${key} is repeated` } }
      open.at(-1)?.add(key)
      needsCare ||= key !== quoted
    }
    if (open.length > DEPTH_MAX) return { flaw: { offset, message: `nested deeper than ${DEPTH_MAX} levels` } }
  }
  return { needsCare }
}

/** The built-in parser takes far less memory, but does not always say where it failed. */
function parseQuickly(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return parse(text, null, exactNumber)
  }
}

function commonCause(text: string, offset: number): string | undefined {
  const rest = text.slice(offset, offset + 3)
  if (/^\/[/*]/.test(rest)) return 'JSON has no comments'
  if (rest === '```') return 'remove the Markdown fence around it'
  return /^[\]}]/.test(rest) && text.slice(0, offset).trimEnd().endsWith(',')
    ? 'remove the comma after the last item'
    : undefined
}

export function exactNumber(text: string): number | bigint {
  const rounded = Number(text)
  if (Math.abs(rounded) <= Number.MAX_SAFE_INTEGER) return rounded
  const { sign, digits, exponent } = splitNumber(text)
  const isInteger = digits.length <= exponent + 1 && exponent < INTEGER_DIGITS_MAX
  return isInteger ? BigInt(sign + digits.padEnd(exponent + 1, '0')) : rounded
}
