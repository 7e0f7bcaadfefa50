import { z } from 'zod'
import { type Hex, isHexData, lowerHex } from '../../base/hex.ts'
import { describeValue } from '../../base/wording.ts'

const UNIT_SPELLINGS: [RegExp, bigint][] = [
  [/^(ms|msecs?|milliseconds?)$/, 1n],
  [/^(s|secs?|seconds?)$/, 1000n],
  [/^(m|mins?|minutes?)$/, 60_000n],
  [/^(h|hrs?|hours?)$/, 3_600_000n],
  [/^(d|days?)$/, 86_400_000n],
]
const DURATION_MS_MAX = 365n * 86_400_000n
const WEI_PER_UNIT = new Map([
  ['', 1n],
  ['wei', 1n],
  ['gwei', 10n ** 9n],
  ['eth', 10n ** 18n],
  ['ether', 10n ** 18n],
])
const NUMBER_LENGTH_MAX = 120

type Refuse = (reason?: string) => never

/**
 * A value that is read from its spelling. YAML hands over an unquoted `0x…` or a number beyond 2^53 as text, and
 * others as numbers, so every reader takes text.
 */
export function scalar<T>(expected: string, read: (text: string, refuse: Refuse) => T) {
  const mismatch = (input: unknown) => `expected ${expected}, found ${describeValue(input)}`
  return z
    .union([z.string(), z.number(), z.bigint()], { error: ({ input }) => mismatch(input) })
    .transform((input, context) =>
      read(String(input).trim().replace(/^0X/, '0x'), (reason) => {
        const message = reason ? `${describeValue(input)} ${reason}` : mismatch(input)
        context.issues.push({ code: 'custom', input, message })
        return z.NEVER
      }),
    )
}

/** Hex, or decimal with an optional fraction and exponent, times `unit`. Undefined unless that is a whole number. */
function exactProduct(text: string, unit: bigint): bigint | undefined {
  if (text.length > NUMBER_LENGTH_MAX) return undefined
  if (/^0x[0-9a-f]+$/i.test(text)) return BigInt(text) * unit
  const match = /^(?=\.?\d)(\d*)(?:\.(\d+))?(?:e([+-]?\d{1,2}))?$/i.exec(text.replace(/(?<=\d)_(?=\d)/g, ''))
  if (!match) return undefined
  const [, whole = '', fraction = '', exponent = '0'] = match
  const shift = BigInt(Number(exponent) - fraction.length)
  const scaled = BigInt(whole + fraction) * unit
  if (shift >= 0n) return scaled * 10n ** shift
  return scaled % 10n ** -shift === 0n ? scaled / 10n ** -shift : undefined
}

/** `500ms`, `0.5s`, `2 min`, `1h`, `1m30s`, to milliseconds. */
export const duration = scalar('a duration such as 500ms, 10s or 2m', (text, refuse) => {
  if (text.length > NUMBER_LENGTH_MAX) return refuse()
  if (/^\d*\.?\d+$/.test(text)) return refuse(`has no unit: write ${text}s or ${text}ms`)
  const terms = [...text.toLowerCase().matchAll(/(\d*\.?\d+)\s*([a-z]+)\s*/gy)]
  if (terms.length === 0 || terms.map(([term]) => term).join('').length !== text.length) return refuse()
  let totalMs = 0n
  for (const [, number = '', unit = ''] of terms) {
    const unitMs = UNIT_SPELLINGS.find(([spelling]) => spelling.test(unit))?.[1]
    if (unitMs === undefined) return refuse('has an unknown unit: expected ms, s, m, h or d')
    const termMs = exactProduct(number, unitMs)
    if (termMs === undefined) return refuse('is not a whole number of milliseconds')
    totalMs += termMs
  }
  return totalMs <= DURATION_MS_MAX ? Number(totalMs) : refuse('is longer than the limit of 365 days')
})

export const TIME_LIMIT_MS_MAX = 7 * 86_400_000

export const timeLimit = duration.refine(
  (ms) => ms > 0 && ms <= TIME_LIMIT_MS_MAX,
  'a time limit is from 1ms to 7 days',
)

/** `1 ether`, `2.5 gwei`, or wei in decimal or hex, to wei. */
export const amount = scalar('an amount such as 1 ether, 2 gwei or a whole number of wei', (text, refuse) => {
  const unit = /(g?wei|eth(er)?)$/i.exec(text)?.[0] ?? ''
  const number = text.slice(0, text.length - unit.length).trimEnd()
  const wei = exactProduct(number, WEI_PER_UNIT.get(unit.toLowerCase()) ?? 1n)
  if (wei === undefined) return refuse()
  return wei < 2n ** 256n ? wei : refuse('does not fit in 256 bits')
})

export function integer(min: number, max = Number.MAX_SAFE_INTEGER) {
  const range = max === Number.MAX_SAFE_INTEGER ? `of ${min} or more` : `from ${min} to ${max}`
  return scalar(`a whole number ${range}`, (text, refuse) => {
    const value = exactProduct(text, 1n)
    if (value === undefined || value < min) return refuse()
    return value <= max ? Number(value) : refuse(`is above the limit of ${max}`)
  })
}

/** With a sign and a fraction, or whole in any spelling. */
export const anyNumber = scalar('a number', (text, refuse) => {
  const value = Number(exactProduct(text, 1n) ?? (text === '' ? undefined : text))
  return Number.isFinite(value) ? value : refuse()
})

export const count = integer(1)

/** `0.25` or `25%`, to a number from 0 to 1. */
export const probability = scalar('a probability from 0 to 1, or from 0% to 100%', (text, refuse) => {
  const [, number, percent] = /^((?:\d+(?:\.\d+)?|\.\d+)(?:e-\d+)?) ?(%)?$/.exec(text) ?? []
  const value = Number(number) / (percent ? 100 : 1)
  return value <= 1 ? value : refuse()
})

export const address = scalar<Hex>('an address (0x and 40 hex digits)', (text, refuse) => {
  if (isHexData(text, 20)) return lowerHex(text)
  return refuse(/^0x[0-9a-f]*$/i.test(text) ? `has ${text.length - 2} hex digits: an address has 40` : undefined)
})

export const hexData = scalar<Hex>('hex data such as 0x60fe', (text, refuse) => {
  if (isHexData(text)) return lowerHex(text)
  return refuse(/^0x[0-9a-fA-F]*$/.test(text) ? 'has an odd number of hex digits' : undefined)
})
