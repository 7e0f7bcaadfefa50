import { createCRC32 } from 'hash-wasm'
import snappy from 'snappyjs'
import { SnappyError, uncompress } from '../snappy.ts'

// Snappy's framed format: an identifier, then chunks, each with a checksum of what it holds.

const IDENTIFIER = Buffer.from('\xff\x06\x00\x00sNaPpY', 'latin1')
const CHUNK_BYTES_MAX = 65_536
const KIND = { compressed: 0, plain: 1, firstSkippable: 0x80 }
const CASTAGNOLI = 0x82f63b78

const crc32c = await createCRC32(CASTAGNOLI)

function checksumOf(bytes: Uint8Array): number {
  const crc = Number.parseInt(crc32c.init().update(bytes).digest('hex'), 16)
  return (((crc >>> 15) | (crc << 17)) + 0xa282ead8) >>> 0
}

export function frame(bytes: Uint8Array): Uint8Array {
  const parts: Uint8Array[] = [IDENTIFIER]
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES_MAX) {
    const plain = bytes.subarray(at, at + CHUNK_BYTES_MAX)
    const packed = snappy.compress(plain)
    const [kind, content] = packed.length < plain.length ? [KIND.compressed, packed] : [KIND.plain, plain]
    const head = Buffer.alloc(8, kind)
    head.writeUIntLE(4 + content.length, 1, 3)
    head.writeUInt32LE(checksumOf(plain), 4)
    parts.push(head, content)
  }
  return Buffer.concat(parts)
}

/** Throws an Error that says what is wrong. */
export function unframe(framed: Uint8Array, bytesMax: number): Uint8Array {
  const input = Buffer.from(framed.buffer, framed.byteOffset, framed.length)
  if (!input.subarray(0, IDENTIFIER.length).equals(IDENTIFIER)) throw new Error('it is not framed snappy')
  const parts: Uint8Array[] = []
  let total = 0
  for (let at = IDENTIFIER.length; at < input.length; ) {
    const end = at + 4 <= input.length ? at + 4 + input.readUIntLE(at + 1, 3) : Number.POSITIVE_INFINITY
    if (end > input.length) throw new Error('it ends in the middle of a snappy chunk')
    const [kind, content] = [input.readUInt8(at), input.subarray(at + 4, end)]
    at = end
    if (kind >= KIND.firstSkippable) continue
    if (kind > KIND.plain || content.length < 4) throw new Error('it has a snappy chunk of no known form')
    const plain = kind === KIND.plain ? content.subarray(4) : expand(content.subarray(4))
    if (checksumOf(plain) !== content.readUInt32LE(0)) throw new Error('it does not match its checksum')
    total += plain.length
    if (total > bytesMax) throw new Error(`it holds more than the limit of ${bytesMax} bytes`)
    parts.push(plain)
  }
  return new Uint8Array(Buffer.concat(parts))
}

function expand(packed: Uint8Array): Uint8Array {
  try {
    return uncompress(packed, CHUNK_BYTES_MAX)
  } catch (cause) {
    throw cause instanceof SnappyError ? new Error(`it has a chunk ${cause.message}`, { cause }) : cause
  }
}
