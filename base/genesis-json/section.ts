import { isDeepStrictEqual } from 'node:util'
import { InputError } from '../errors.ts'
import type { Hex } from '../hex.ts'
import { LargeNumber } from '../yaml/large-number.ts'

/** Turns the value found at `path` into a `T`, or throws `InputError`. */
export type Reader<T> = (value: unknown, path: string) => T

/** One object of a genesis file. As in Besu, letter case does not matter in keys; as in geth, null is absent. */
export class Section {
  readonly path: string
  /** With the keys as the file spells them. */
  readonly entries: [string, unknown][]
  readonly #byKey: Map<string, [string, unknown]>

  constructor(value: unknown, path: string) {
    if (typeof value !== 'object' || value === null || Array.isArray(value) || value instanceof LargeNumber)
      throw mismatch(path, 'an object', value)
    this.path = path
    this.entries = Object.entries(value).filter(([, member]) => member !== null && member !== undefined)
    this.#byKey = new Map(this.entries.map((entry) => [entry[0].toLowerCase(), entry]))
  }

  has(key: string): boolean {
    return this.#byKey.has(key.toLowerCase())
  }

  pathOf(key: string): string {
    return this.#pathTo(this.#byKey.get(key.toLowerCase())?.[0] ?? key)
  }

  #pathTo(spelling: string): string {
    return this.path === '' ? spelling : `${this.path}.${spelling}`
  }

  optional<T>(key: string, read: Reader<T>): T | undefined {
    return this.has(key) ? this.required(key, read) : undefined
  }

  required<T>(key: string, read: Reader<T>): T {
    const [spelling, value] = this.#byKey.get(key.toLowerCase()) ?? []
    const meaning = read(value, this.pathOf(key))
    const agrees = ([other, held]: [string, unknown]) =>
      isDeepStrictEqual(held, value) || isDeepStrictEqual(read(held, this.#pathTo(other)), meaning)
    const rival = this.entries.find((entry) => entry[0].toLowerCase() === key.toLowerCase() && !agrees(entry))
    if (rival) throw refusal(this.pathOf(key), `"${rival[0]}" and "${spelling}" are one key, and their values differ`)
    return meaning
  }
}

export function refusal(path: string, problem: string, details?: string[]): InputError {
  return new InputError(`genesis${path === '' ? '' : ` ${path}`}: ${problem}`, { details })
}

export function mismatch(path: string, expected: string, found: unknown, details?: string[]): InputError {
  return refusal(path, `expected ${expected}, found ${describe(found)}`, details)
}

function describe(value: unknown): string {
  if (value === undefined) return 'nothing'
  if (typeof value === 'string') return JSON.stringify(value.length > 70 ? `${value.slice(0, 70)}…` : value)
  if (value instanceof LargeNumber) return value.text
  if (Array.isArray(value)) return 'a list'
  return typeof value === 'object' && value !== null ? 'an object' : String(value)
}

export const section: Reader<Section> = (value, path) => new Section(value, path)

export function listOf<T>(read: Reader<T>): Reader<T[]> {
  return (value, path) => {
    if (!Array.isArray(value)) throw mismatch(path, 'a list', value)
    return value.map((item, index) => read(item, `${path}[${index}]`))
  }
}

export const flag: Reader<boolean> = (value, path) => {
  if (value === true || value === 'true') return true
  if (value === false || value === 'false') return false
  throw mismatch(path, 'true or false', value)
}

function toInteger(value: unknown, path: string): bigint | undefined {
  if (typeof value === 'bigint') return value
  if (value instanceof LargeNumber) return value.value
  if (typeof value === 'string')
    return /^(0x[0-9a-f]+|\d+(_\d+)*)$/i.test(value) ? BigInt(value.replaceAll('_', '')) : undefined
  if (typeof value !== 'number' || !Number.isInteger(value)) return undefined
  if (!Number.isSafeInteger(value))
    throw refusal(path, `${value} is too large for a JSON number to hold exactly`, ['Write it as a string.'])
  return BigInt(value)
}

function integer(min: bigint, bits: number): Reader<bigint> {
  return (value, path) => {
    const result = toInteger(value, path)
    if (result === undefined || result < min || result >> BigInt(bits) !== 0n)
      throw mismatch(path, `a whole number from ${min} to 2^${bits}-1, in decimal or 0x hex`, value)
    return result
  }
}

export const uint64 = integer(0n, 64)
export const uint256 = integer(0n, 256)
export const whole: Reader<number> = (value, path) => Number(integer(0n, 53)(value, path))
export const positive: Reader<number> = (value, path) => Number(integer(1n, 53)(value, path))

function hexDigits(value: unknown): string | undefined {
  const text = value instanceof LargeNumber ? value.text : value
  return typeof text === 'string' ? /^(?:0x)?([0-9a-f]*)$/i.exec(text)?.[1]?.toLowerCase() : undefined
}

function hintAtHex(value: unknown): string[] {
  const isNumber = typeof value === 'number' || typeof value === 'bigint'
  return isNumber ? ['Bare digits could be decimal or hex: write hex, with 0x before it.'] : []
}

export const bytes: Reader<Hex> = (value, path) => {
  const digits = hexDigits(value)
  if (digits === undefined || digits.length % 2 !== 0)
    throw mismatch(path, 'whole bytes in hex', value, hintAtHex(value))
  return `0x${digits}`
}

export const address: Reader<Hex> = (value, path) => {
  const digits = hexDigits(value)
  if (digits?.length !== 40) throw mismatch(path, 'an address of 20 bytes in hex', value, hintAtHex(value))
  return `0x${digits}`
}

/** Hex that may leave out its leading zeros. */
export function padded(byteLength: number): Reader<Hex> {
  return (value, path) => {
    const digits = hexDigits(value)
    if (value instanceof LargeNumber && /^\d{1,9}e/i.test(value.text))
      throw refusal(path, `${value.text} could be a power of ten or hex`, ['Write hex, with 0x before it.'])
    if (digits === undefined || digits.length > 2 * byteLength)
      throw mismatch(path, `at most ${byteLength} bytes in hex`, value, hintAtHex(value))
    return `0x${digits.padStart(2 * byteLength, '0')}`
  }
}

/** The same without its undefined members, so that spreading it overrides nothing that it leaves out. */
export function defined<T extends object>(members: T): T {
  return Object.fromEntries(Object.entries(members).filter(([, value]) => value !== undefined)) as T
}

/** A JSON number where that is exact, or else a decimal string. */
export function jsonInteger(value: bigint): number | string {
  return value <= Number.MAX_SAFE_INTEGER ? Number(value) : String(value)
}
