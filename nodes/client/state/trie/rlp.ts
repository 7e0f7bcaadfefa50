// RLP for bytes that this node wrote itself. Items stay encoded, so that a list can be changed in one place
// without decoding the rest, and nothing is validated: input from outside goes through chain/rlp.ts.

import { HEAP_BYTES_MAX } from '../../../../base/hex.ts'

export const STRING = 0x80
export const LIST = 0xc0
const SHORT_LENGTH_MAX = 55

export const EMPTY_STRING = Uint8Array.of(STRING)

export function encodeString(bytes: Uint8Array): Uint8Array {
  if (isOwnEncoding(bytes)) return bytes
  const item = withHeader(STRING, bytes.length)
  item.set(bytes, item.length - bytes.length)
  return item
}

export function isOwnEncoding(bytes: Uint8Array): boolean {
  return bytes.length === 1 && (bytes[0] ?? STRING) < STRING
}

/** The list of these encoded items. */
export function joinList(items: readonly Uint8Array[]): Uint8Array {
  let length = 0
  for (const item of items) length += item.length
  const list = withHeader(LIST, length)
  let offset = list.length - length
  for (const item of items) {
    list.set(item, offset)
    offset += item.length
  }
  return list
}

/** The items of a list, still encoded. An empty string is always `EMPTY_STRING` itself. */
export function splitList(list: Uint8Array): Uint8Array[] {
  const items: Uint8Array[] = []
  for (let start = headerLength(list, 0); start < list.length; ) {
    const end = start + headerLength(list, start) + payloadLength(list, start)
    items.push(list[start] === STRING ? EMPTY_STRING : part(list, start, end))
    start = end
  }
  return items
}

export function decodeString(item: Uint8Array): Uint8Array {
  return part(item, headerLength(item, 0), item.length)
}

/** A short array is copied from, since a view of it would move it off the heap. */
function part(bytes: Uint8Array, start: number, end: number): Uint8Array {
  return bytes.length > HEAP_BYTES_MAX ? bytes.subarray(start, end) : bytes.slice(start, end)
}

/** Room for a whole item, with its header filled in. */
function withHeader(kind: number, length: number): Uint8Array {
  const item = new Uint8Array(headerLengthFor(length) + length)
  writeHeader(item, 0, kind, length)
  return item
}

/** Of the shortest header for a payload of this length, which is the only one allowed. */
export function headerLengthFor(length: number): number {
  return length <= SHORT_LENGTH_MAX ? 1 : 5 - (Math.clz32(length) >> 3)
}

export function writeHeader(bytes: Uint8Array, start: number, kind: number, length: number): void {
  const lengthBytes = headerLengthFor(length) - 1
  bytes[start] = kind + (lengthBytes === 0 ? length : SHORT_LENGTH_MAX + lengthBytes)
  for (let index = lengthBytes, rest = length; index > 0; index--, rest >>>= 8) bytes[start + index] = rest & 0xff
}

export function startsList(bytes: Uint8Array, start = 0): boolean {
  return (bytes[start] ?? 0) >= LIST
}

export function headerLength(bytes: Uint8Array, start: number): number {
  const first = bytes[start] ?? 0
  return first < STRING ? 0 : 1 + Math.max(0, (first & 0x3f) - SHORT_LENGTH_MAX)
}

export function payloadLength(bytes: Uint8Array, start: number): number {
  const first = bytes[start] ?? 0
  if (first < STRING) return 1
  const short = first & 0x3f
  if (short <= SHORT_LENGTH_MAX) return short
  let length = 0
  for (let index = 1; index <= short - SHORT_LENGTH_MAX; index++) length = length * 256 + (bytes[start + index] ?? 0)
  return length
}
