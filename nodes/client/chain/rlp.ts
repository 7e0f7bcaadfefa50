// `@ethereumjs/rlp` copies a list once for each level above it, and bounds neither depth nor items.

import { bytesToBigInt, type Hex, toHex } from '../../../base/hex.ts'
import {
  headerLength,
  headerLengthFor,
  isOwnEncoding,
  LIST,
  payloadLength,
  STRING,
  startsList,
  writeHeader,
} from '../state/trie/rlp.ts'
import { DecodeError } from './errors.ts'

export type RlpItem = Uint8Array | RlpItem[]

export function encodeRlp(item: RlpItem): Uint8Array {
  const bytes = new Uint8Array(encodedLength(item))
  writeBefore(bytes, bytes.length, item)
  return bytes
}

/** The envelope of EIP-2718: a type byte, and then the RLP. */
export function encodeTyped(type: number, item: RlpItem): Uint8Array {
  const bytes = new Uint8Array(1 + encodedLength(item))
  bytes[0] = type
  writeBefore(bytes, bytes.length, item)
  return bytes
}

export function encodedLength(item: RlpItem): number {
  if (!Array.isArray(item)) return isOwnEncoding(item) ? 1 : headerLengthFor(item.length) + item.length
  let length = 0
  for (const each of item) length += encodedLength(each)
  return headerLengthFor(length) + length
}

/** Writes from the end, so that a list's length is known when its header's turn comes. Gives the item's start. */
function writeBefore(bytes: Uint8Array, end: number, item: RlpItem): number {
  let start = end
  if (Array.isArray(item)) {
    for (let index = item.length - 1; index >= 0; index--) start = writeBefore(bytes, start, item[index] ?? [])
  } else {
    start -= item.length
    bytes.set(item, start)
    if (isOwnEncoding(item)) return start
  }
  const length = end - start
  start -= headerLengthFor(length)
  writeHeader(bytes, start, Array.isArray(item) ? LIST : STRING, length)
  return start
}

/** No message comes near this depth. */
const DEPTH_MAX = 16
/** A block of 8 MiB, full of the smallest transfers, has little over half as many. */
const ITEMS_MAX = 2_000_000
/** For what only the gas limit or the size of a file bounds, such as a block's logs. */
export const UNBOUNDED = { itemsMax: Number.POSITIVE_INFINITY }

interface Reading {
  bytes: Uint8Array
  what: string
  itemsMax: number
  at: number
  count: number
}

/**
 * Takes only the one canonical encoding. Byte strings are copies, so that a short one keeps no long message alive. In
 * this file `what` names the thing being read, for the `DecodeError`.
 */
export function decodeRlp(input: Uint8Array, what: string, { itemsMax = ITEMS_MAX } = {}): RlpItem {
  if (input.length === 0) throw new DecodeError(`${what} is empty`)
  // A Buffer's `slice` would not copy.
  const bytes = Buffer.isBuffer(input) ? new Uint8Array(input.buffer, input.byteOffset, input.length) : input
  const reading = { bytes, what, itemsMax, at: 0, count: 0 }
  const item = readItem(reading, bytes.length, 1)
  if (reading.at < bytes.length)
    throw new DecodeError(`${what} is not RLP: ${bytes.length - reading.at} bytes follow its end`)
  return item
}

function readItem(reading: Reading, limit: number, depth: number): RlpItem {
  const { bytes, what, at } = reading
  const isList = startsList(bytes, at)
  const start = at + headerLength(bytes, at)
  const end = start + payloadLength(bytes, at)
  if (++reading.count > reading.itemsMax) throw new DecodeError(`${what} has more than ${reading.itemsMax} items`)
  if (end > limit) throw new DecodeError(`${what} is not RLP: the item at byte ${at} is cut short`)
  const isBare = !isList && end - start === 1 && (bytes[start] ?? 0) < STRING
  if (start - at !== (isBare ? 0 : headerLengthFor(end - start)))
    throw new DecodeError(`${what} is not RLP: the item at byte ${at} has a shorter encoding`)
  reading.at = isList ? start : end
  if (!isList) return bytes.slice(start, end)
  if (depth > DEPTH_MAX) throw new DecodeError(`${what} nests too deeply`)
  const items: RlpItem[] = []
  while (reading.at < end) items.push(readItem(reading, end, depth + 1))
  return items
}

export function readList(item: RlpItem | undefined, what: string, length?: number): RlpItem[] {
  if (!Array.isArray(item)) throw new DecodeError(`${what} must be a list`)
  if (length !== undefined && item.length !== length)
    throw new DecodeError(`${what} must have ${length} items, not ${item.length}`)
  return item
}

export function readBytes(item: RlpItem | undefined, what: string, length?: number): Uint8Array {
  if (!(item instanceof Uint8Array)) throw new DecodeError(`${what} must be a byte string`)
  if (length !== undefined && item.length !== length)
    throw new DecodeError(`${what} must have ${length} bytes, not ${item.length}`)
  return item
}

export function readHex(item: RlpItem | undefined, what: string, length?: number): Hex {
  return toHex(readBytes(item, what, length))
}

export function readBigInt(item: RlpItem | undefined, what: string, bytesMax = 32): bigint {
  const bytes = readBytes(item, what)
  if (bytes[0] === 0) throw new DecodeError(`${what} has a leading zero`)
  if (bytes.length > bytesMax) throw new DecodeError(`${what} is longer than ${bytesMax} bytes`)
  return bytesToBigInt(bytes)
}

export function readNumber(item: RlpItem | undefined, what: string): number {
  const value = readBigInt(item, what, 8)
  if (value > Number.MAX_SAFE_INTEGER) throw new DecodeError(`${what} is too large`)
  return Number(value)
}
