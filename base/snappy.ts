/** Its message follows "a message" or "a chunk". */
export class SnappyError extends Error {
  override name = 'SnappyError'
}

/** The most that snappy can make of this many bytes. */
export function compressedBytesMax(bytes: number): number {
  return 32 + bytes + Math.floor(bytes / 6)
}

/**
 * Snappy's raw format. snappyjs compresses for us, but must not read others' bytes: it loops for ever on a literal of
 * negative length, and pads a stream that ends early with zeros.
 */
export function uncompress(input: Uint8Array, bytesMax: number): Uint8Array {
  let at = 0

  function readInteger(bytes: number): number {
    let value = 0
    for (let index = bytes - 1; index >= 0; index--) value = value * 256 + (input[at + index] ?? malformed())
    at += bytes
    return value
  }

  let size = 0
  for (let scale = 1, byte = 0x80; byte >= 0x80; scale *= 0x80) {
    if (at === 5) malformed()
    byte = readInteger(1)
    size += (byte & 0x7f) * scale
  }
  if (size > bytesMax) throw new SnappyError(`of ${size} bytes, over the limit of ${bytesMax}`)
  // The densest element turns 3 bytes into 64.
  if (3 * size > 64 * input.length) malformed()

  const output = new Uint8Array(size)
  let written = 0
  while (at < input.length) {
    const tag = readInteger(1)
    const kind = tag & 3
    const high = tag >> 2
    if (kind === 0) {
      const length = 1 + (high < 60 ? high : readInteger(high - 59))
      if (at + length > input.length || written + length > size) malformed()
      output.set(input.subarray(at, at + length), written)
      at += length
      written += length
    } else {
      const end = written + (kind === 1 ? 4 + (high & 7) : 1 + high)
      const distance = kind === 1 ? (high >> 3) * 256 + readInteger(1) : readInteger(kind === 2 ? 2 : 4)
      if (distance === 0 || distance > written || end > size) malformed()
      // Byte by byte, since a copy may overlap what it writes.
      for (; written < end; written++) output[written] = output[written - distance] ?? 0
    }
  }
  return written === size ? output : malformed()
}

function malformed(): never {
  throw new SnappyError('that is not valid snappy')
}
