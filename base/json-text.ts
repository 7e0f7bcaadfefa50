import { parse, splitNumber } from 'lossless-json'
import { InputError, messageOf } from './errors.ts'
import { errorAt } from './excerpt.ts'
import { numberAt, type Scan, scanJson } from './json-scan.ts'

/** A short value takes far more memory than text. A genesis of 500,000 accounts has fewer. */
const VALUES_MAX = 2_000_000
/** Room for any 256-bit value. */
const INTEGER_DIGITS_MAX = 100
/** Stands for a number beyond 2^53, times its place among those. It is beyond 2^53 itself, so no other is like it. */
const STAND_IN_UNIT = 1e20

/** Integers beyond 2^53 come as bigint. A repeated key is refused. Throws `InputError`. */
export function parseJson(text: string, path: string): unknown {
  return parsePart(text, path, soundScan(text, path, VALUES_MAX))
}

/** Likewise, for values that follow one another, as on the lines of a file. */
export function parseJsonSequence(text: string, path: string, valuesMax: number): unknown[] {
  const scan = soundScan(text, path, valuesMax)
  if (scan.starts.length <= 1) return [parsePart(text, path, scan)]
  return scan.starts.with(0, 0).map((start, index) => {
    const end = scan.starts[index + 1]
    return parsePart(text, path, scanJson(text.slice(start, end), valuesMax), start, end)
  })
}

function soundScan(text: string, path: string, valuesMax: number): Scan {
  if (text.trim() === '') throw new InputError(`${path} is empty: expected JSON`)
  const scan = scanJson(text, valuesMax)
  if (scan.flaw) throw errorAt(path, text, scan.flaw)
  return scan
}

function parsePart(text: string, path: string, scan: Scan, start = 0, end = text.length): unknown {
  const part = text.slice(start, end)
  try {
    return scan.hasEscapedKey ? parse(part, null, exactNumber) : parseQuickly(part, scan)
  } catch (error) {
    const [, message = messageOf(error), position = 0] = /^(.*) at position (\d+)$/s.exec(messageOf(error)) ?? []
    const offset = start + Number(position)
    const cause = commonCause(text, offset) ?? message.replaceAll('\n', '\\n')
    throw errorAt(path, text, { offset, message: `not valid JSON: ${cause}` })
  }
}

/**
 * The built-in parser rounds large numbers, and does not always say where it failed. The other takes some 30 bytes
 * for each character of a string, so it only finds the place of an error, in a text whose hex is blanked.
 */
function parseQuickly(text: string, { largeNumbers }: Scan): unknown {
  try {
    return largeNumbers.length === 0 ? JSON.parse(text) : parseExactly(text, largeNumbers)
  } catch (error) {
    parse(text.replace(/"0x\w+"(?!\s*:)/g, (hex) => '""'.padEnd(hex.length)))
    throw error
  }
}

function parseExactly(text: string, largeNumbers: number[]): unknown {
  const exact: (number | bigint)[] = []
  let end = 0
  const pieces = largeNumbers.map((offset) => {
    const before = text.slice(end, offset)
    const digits = numberAt(text, offset)
    end = offset + digits.length
    exact.push(exactNumber(digits))
    // The spaces keep it from joining what is beside it, which could make broken text valid.
    return `${before} ${exact.length * STAND_IN_UNIT} `
  })
  return JSON.parse(pieces.join('') + text.slice(end), (_, value) =>
    typeof value === 'number' && value >= STAND_IN_UNIT ? exact[Math.round(value / STAND_IN_UNIT) - 1] : value,
  )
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
