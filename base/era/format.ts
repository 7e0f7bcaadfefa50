import { InputError } from '../errors.ts'
import { fromHex, type Hex, toHex, toWord } from '../hex.ts'
import { sha256 } from '../sha256.ts'

// What ERA1 and its successor Ere have in common. A file is a run of records, each with a head of 8 bytes: its type in
// 2, its length in 4 (little-endian), and 2 of zero.

export const ERA_FORMATS = ['era1', 'ere'] as const
export type EraFormat = (typeof ERA_FORMATS)[number]

export const BLOCKS_PER_FILE_MAX = 8192
export const HEAD_BYTES = 8

/** As big-endian numbers of the two bytes. */
export const RECORD = {
  version: 0x6532,
  header: 0x0300,
  body: 0x0400,
  receipts: 0x0500,
  difficulty: 0x0600,
  accumulator: 0x0700,
  slimReceipts: 0x0a00,
  proof: 0x0b00,
  era1Index: 0x6632,
  ereIndex: 0x6732,
}

/** A file, read at any place. */
export interface ByteSource {
  name: string
  size: number
  read(offset: number, length: number): Uint8Array
}

export function sourceOfBytes(name: string, bytes: Uint8Array): ByteSource {
  return { name, size: bytes.length, read: (offset, length) => bytes.subarray(offset, offset + length) }
}

export class ArchiveError extends InputError {
  override name = 'ArchiveError'
  readonly offset: number

  constructor({ name }: ByteSource, offset: number, flaw: string) {
    super(`${name}, at byte ${offset}: ${flaw}`)
    this.offset = offset
  }
}

export interface ArchivedBlock {
  number: number
  hash: Hex
  parentHash: Hex
  difficulty: bigint
  totalDifficulty?: bigint
  /** As RLP. */
  header: Uint8Array
  body: Uint8Array
  /** Each in the form that the receipts root is made of. */
  receipts?: Uint8Array[]
}

export function littleEndianWord(value: bigint | number): Uint8Array {
  return Uint8Array.from(fromHex(toWord(value))).reverse()
}

/** The SSZ root of a list of at most 8192 block hashes with their total difficulties. Blocks after the merge stay out. */
export function accumulatorOf(blocks: readonly Pick<ArchivedBlock, 'hash' | 'difficulty' | 'totalDifficulty'>[]): Hex {
  const pair = (left: Uint8Array, right: Uint8Array) => sha256(Buffer.concat([left, right]))
  const leaves = blocks
    .filter(({ difficulty }) => difficulty > 0n)
    .map(({ hash, totalDifficulty = 0n }) => pair(fromHex(hash), littleEndianWord(totalDifficulty)))
  let [level, filler] = [leaves, littleEndianWord(0)]
  for (let width = BLOCKS_PER_FILE_MAX; width > 1; width /= 2) {
    const below = level
    level = Array.from({ length: Math.ceil(below.length / 2) }, (_, at) =>
      pair(below[2 * at] ?? filler, below[2 * at + 1] ?? filler),
    )
    filler = pair(filler, filler)
  }
  return toHex(pair(level[0] ?? filler, littleEndianWord(leaves.length)))
}
