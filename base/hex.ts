/** Lower-case and `0x`-prefixed, so that equal values are equal strings and can key a map. */
export type Hex = `0x${string}`

export const ZERO_ADDRESS: Hex = `0x${'00'.repeat(20)}`
export const ZERO_HASH: Hex = `0x${'00'.repeat(32)}`

/**
 * V8 keeps an array of up to this many bytes on its heap, where it is cheap, until something asks for its `buffer`. So
 * short ones are converted here, digit by digit.
 */
export const HEAP_BYTES_MAX = 64

const DIGITS = Buffer.from('0123456789abcdef')
const text = Buffer.from('0x'.padEnd(2 + 2 * HEAP_BYTES_MAX))

export function toHex(bytes: Uint8Array): Hex {
  const { length } = bytes
  if (length > HEAP_BYTES_MAX) return `0x${Buffer.from(bytes.buffer, bytes.byteOffset, length).toString('hex')}`
  for (let index = 0; index < length; index++) {
    const byte = bytes[index] ?? 0
    text[2 * index + 2] = DIGITS[byte >> 4] ?? 0
    text[2 * index + 3] = DIGITS[byte & 15] ?? 0
  }
  return text.toString('latin1', 0, 2 + 2 * length) as Hex
}

/** Trusts its input: check text from outside with `isHexData` first. */
export function fromHex(hex: Hex): Uint8Array {
  if (hex.length > 2 + 2 * HEAP_BYTES_MAX) {
    const buffer = Buffer.from(hex.slice(2), 'hex')
    // A Buffer's `slice` shares memory where a Uint8Array's copies, and libraries rely on the copy.
    return new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.length)
  }
  return bytesOfDigits(hex, 2, Math.max(0, (hex.length >> 1) - 1))
}

/** `start` is -1 for a leading zero that is not written. */
function bytesOfDigits(digits: string, start: number, length: number): Uint8Array {
  const bytes = new Uint8Array(length)
  for (let index = 0, at = start; index < length; index++, at += 2)
    bytes[index] = (at < 0 ? 0 : digitValue(digits.charCodeAt(at)) << 4) | digitValue(digits.charCodeAt(at + 1))
  return bytes
}

/** In either case, a letter's code has bit 6 set and ends in 1 to 6. */
function digitValue(code: number): number {
  return (code & 15) + 9 * (code >> 6)
}

/** Whether this is whole bytes of prefixed hex, in either letter case. */
export function isHexData(value: unknown, byteLength?: number): value is Hex {
  if (typeof value !== 'string' || value.length % 2 !== 0 || !/^0x[0-9a-fA-F]*$/.test(value)) return false
  return byteLength === undefined || value.length === 2 + 2 * byteLength
}

export function lowerHex(hex: Hex): Hex {
  return `0x${hex.slice(2).toLowerCase()}`
}

/** A JSON-RPC quantity: no leading zeros. */
export function toQuantity(value: bigint | number): Hex {
  return `0x${value.toString(16)}`
}

export function optionalQuantity(value: bigint | undefined): Hex | undefined {
  return value === undefined ? undefined : toQuantity(value)
}

/** A 32-byte word. */
export function toWord(value: bigint | number): Hex {
  return `0x${value.toString(16).padStart(64, '0')}`
}

export function bytesToBigInt(bytes: Uint8Array): bigint {
  if (bytes.length > 6) return BigInt(toHex(bytes))
  let value = 0
  for (let index = 0; index < bytes.length; index++) value = value * 256 + (bytes[index] ?? 0)
  return BigInt(value)
}

/** Big-endian without leading zeros, as RLP wants integers: zero is empty. */
export function bigIntToBytes(value: bigint | number): Uint8Array {
  if (!value) return new Uint8Array(0)
  const digits = value.toString(16)
  return bytesOfDigits(digits, digits.length % 2 === 0 ? 0 : -1, (digits.length + 1) >> 1)
}

/** `0x3fa1…9c`, for messages. */
export function shortHex(hex: Hex): string {
  return hex.length <= 10 ? hex : `${hex.slice(0, 6)}…${hex.slice(-2)}`
}
