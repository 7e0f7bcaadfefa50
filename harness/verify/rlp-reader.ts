import { type NestedUint8Array, RLP } from '@ethereumjs/rlp'
import { InputError, messageOf } from '../../base/errors.ts'
import { bytesToBigInt, fromHex, isHexData } from '../../base/hex.ts'

export type RlpItem = Uint8Array | NestedUint8Array

/** Data that does not have the form it must have. Each reader takes `what` so that the message names the part. */
export class MalformedError extends InputError {
  override name = 'MalformedError'
}

/** The result, or the error if the data was malformed: for callers that report bad data and go on. */
export function orMalformed<T>(read: () => T): T | MalformedError {
  try {
    return read()
  } catch (error) {
    if (error instanceof MalformedError) return error
    throw error
  }
}

export function decodeRlp(bytes: Uint8Array, what: string): RlpItem {
  try {
    return RLP.decode(bytes)
  } catch (error) {
    throw new MalformedError(`${what} is not RLP (${messageOf(error)})`, { cause: error })
  }
}

/** From bytes, or from a string of hex. */
export function readEncoded(value: unknown, what: string): Uint8Array {
  if (value instanceof Uint8Array) return value
  if (!isHexData(value)) throw new MalformedError(`${what} is not whole bytes of 0x-prefixed hex`)
  return fromHex(value)
}

/** `counts` are the lengths that the list may have; with none, any will do. */
export function readList(item: RlpItem | undefined, what: string, ...counts: number[]): RlpItem[] {
  if (!Array.isArray(item)) throw new MalformedError(`${what} is not a list`)
  if (counts.length > 0 && !counts.includes(item.length))
    throw new MalformedError(`${what} is a list of ${item.length}, not of ${counts.join(' or ')}`)
  return item
}

export function readBytes(item: RlpItem | undefined, what: string, byteLength?: number): Uint8Array {
  if (!(item instanceof Uint8Array)) throw new MalformedError(`${what} is not a byte string`)
  if (byteLength !== undefined && item.length !== byteLength)
    throw new MalformedError(`${what} has ${item.length} bytes, not ${byteLength}`)
  return item
}

export function readInteger(item: RlpItem | undefined, what: string): bigint {
  const bytes = readBytes(item, what)
  if (bytes[0] === 0) throw new MalformedError(`${what} has a leading zero`)
  if (bytes.length > 32) throw new MalformedError(`${what} is longer than 32 bytes`)
  return bytesToBigInt(bytes)
}

export function readNumber(item: RlpItem | undefined, what: string, max = Number.MAX_SAFE_INTEGER): number {
  const value = readInteger(item, what)
  if (value > max) throw new MalformedError(`${what} is ${value}, above the limit of ${max}`)
  return Number(value)
}
