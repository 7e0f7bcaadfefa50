import { createReadStream } from 'node:fs'
import { pipeline } from 'node:stream'
import { createGunzip } from 'node:zlib'
import { codeOf, InputError, messageOf } from '../../../../base/errors.ts'
import { fileErrorReason } from '../../../../base/text-file.ts'
import type { FiledBlock } from '../../chain/archives.ts'
import { blockFromRlp } from '../../chain/block.ts'
import { DecodeError } from '../../chain/errors.ts'
import { decodeRlp } from '../../chain/rlp.ts'

const BLOCK_BYTES_MAX = 64 * 1024 * 1024
/** A header alone is too long for RLP's short form of a list. */
const LONG_LIST = 0xf7

/** The blocks of a file that has them as RLP, back to back, and is gzipped if its name says so. Throws `InputError`. */
export async function* blocksIn(path: string): AsyncGenerator<FiledBlock> {
  let held = Buffer.alloc(0)
  let offset = 0
  const refusal = (flaw: string) => new InputError(`${path}, at byte ${offset}: ${flaw}`)
  try {
    const file = createReadStream(path, { highWaterMark: 1024 * 1024 })
    for await (const chunk of path.endsWith('.gz') ? pipeline(file, createGunzip(), () => {}) : file) {
      held = Buffer.concat([held, chunk])
      for (let length = lengthOfFirst(held); length <= held.length; length = lengthOfFirst(held)) {
        yield {
          block: blockFromRlp(decodeRlp(new Uint8Array(held.subarray(0, length)), 'a block')),
          file: path,
          offset,
        }
        held = held.subarray(length)
        offset += length
      }
    }
  } catch (error) {
    if (error instanceof DecodeError) throw refusal(error.message)
    throw new InputError(`cannot read ${path}: ${whyUnreadable(error)}`, { cause: error })
  }
  if (held.length > 0) throw refusal('the file ends in the middle of a block')
  if (offset === 0) throw new InputError(`${path} is empty`)
}

/** zlib's errors have numbers of their own, which as the system's would read "no such process" or "i/o error". */
function whyUnreadable(error: unknown): string {
  const isZlib = String(codeOf(error)).startsWith('Z_')
  return isZlib ? `it is not a whole gzip file (${messageOf(error)})` : fileErrorReason(error)
}

/** Infinite until the bytes that say it are there. */
function lengthOfFirst(bytes: Buffer): number {
  const [first] = bytes
  if (first === undefined) return Number.POSITIVE_INFINITY
  const size = first - LONG_LIST
  if (size < 1 || size > 4) throw new DecodeError('no block begins here: expected binary RLP')
  if (bytes.length <= size) return Number.POSITIVE_INFINITY
  const length = 1 + size + bytes.readUIntBE(1, size)
  if (length > BLOCK_BYTES_MAX)
    throw new DecodeError(`a block of ${length} bytes is over the limit of ${BLOCK_BYTES_MAX}`)
  return length
}
