import { RLP } from '@ethereumjs/rlp'
import { messageOf } from '../../../base/errors.ts'
import { bytesToBigInt, type Hex, toHex } from '../../../base/hex.ts'
import { headerLength, payloadLength, startsList } from '../state/trie/rlp.ts'
import { DecodeError } from './errors.ts'

export type RlpItem = Uint8Array | RlpItem[]

export function encodeRlp(item: RlpItem): Uint8Array {
  return RLP.encode(item)
}

/** No message comes near this depth. */
const DEPTH_MAX = 16
/** A block of 8 MiB, full of the smallest transfers, has little over half as many. */
const ITEMS_MAX = 2_000_000

/** In this file `what` names the thing being read, for the `DecodeError`. */
export function decodeRlp(bytes: Uint8Array, what: string, { itemsMax = ITEMS_MAX } = {}): RlpItem {
  if (bytes.length === 0) throw new DecodeError(`${what} is empty`)
  checkExtent(bytes, what, itemsMax)
  try {
    return RLP.decode(bytes)
  } catch (cause) {
    throw new DecodeError(`${what} is not RLP: ${messageOf(cause)}`, { cause })
  }
}

/**
 * The library recurses, copies a list once for each level above it, and takes about 200 bytes for an item of one. So
 * a few megabytes could exhaust the stack or the memory. Whether they are RLP at all is left to the library.
 */
function checkExtent(bytes: Uint8Array, what: string, itemsMax: number): void {
  const listEnds: number[] = []
  for (let at = 0, items = 1; at < bytes.length; items++) {
    while (at >= (listEnds.at(-1) ?? bytes.length)) listEnds.pop()
    const end = at + headerLength(bytes, at) + payloadLength(bytes, at)
    if (items > itemsMax) throw new DecodeError(`${what} has more than ${itemsMax} items`)
    if (!startsList(bytes, at)) {
      at = end
      continue
    }
    if (listEnds.push(end) > DEPTH_MAX) throw new DecodeError(`${what} nests too deeply`)
    at += headerLength(bytes, at)
  }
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
