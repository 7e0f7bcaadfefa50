/** Lower-case and `0x`-prefixed, so that equal values are equal strings and can key a map. */
export type Hex = `0x${string}`

export const ZERO_ADDRESS: Hex = `0x${'00'.repeat(20)}`
export const ZERO_HASH: Hex = `0x${'00'.repeat(32)}`

export function toHex(bytes: Uint8Array): Hex {
  return `0x${Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('hex')}`
}

/** Trusts its input: check text from outside with `isHexData` first. */
export function fromHex(hex: Hex): Uint8Array {
  const buffer = Buffer.from(hex.slice(2), 'hex')
  // A Buffer's `slice` shares memory where a Uint8Array's copies, and libraries rely on the copy.
  return new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.length)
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
  return bytes.length === 0 ? 0n : BigInt(toHex(bytes))
}

/** Big-endian without leading zeros, as RLP wants integers: zero is empty. */
export function bigIntToBytes(value: bigint | number): Uint8Array {
  const digits = value.toString(16)
  if (digits === '0') return new Uint8Array(0)
  return fromHex(`0x${digits.length % 2 === 0 ? '' : '0'}${digits}`)
}

/** `0x3fa1…9c`, for messages. */
export function shortHex(hex: Hex): string {
  return hex.length <= 10 ? hex : `${hex.slice(0, 6)}…${hex.slice(-2)}`
}
