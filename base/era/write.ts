import { type Input, RLP } from '@ethereumjs/rlp'
import { InputError } from '../errors.ts'
import { fromHex } from '../hex.ts'
import {
  type ArchivedBlock,
  accumulatorOf,
  BLOCKS_PER_FILE_MAX,
  type EraFormat,
  HEAD_BYTES,
  littleEndianWord,
  RECORD,
} from './format.ts'
import { frame } from './snappy-frames.ts'

const FIRST_LIST_BYTE = 0xc0

export interface ArchiveOptions {
  /** Begins each file's name. */
  network: string
  format: EraFormat
  blocksPerFile?: number
}

export interface ArchiveFile {
  name: string
  from: number
  to: number
  /** The content, to be written one after another. */
  parts: Uint8Array[]
}

type Packed = Omit<ArchivedBlock, 'receipts'> & { receipts?: Uint8Array }

/** Consecutive blocks as files, each of which ends before a multiple of `blocksPerFile`. Throws `InputError`. */
export function* writeArchives(blocks: Iterable<ArchivedBlock>, options: ArchiveOptions): Generator<ArchiveFile> {
  const { format, blocksPerFile = BLOCKS_PER_FILE_MAX } = options
  let held: Packed[] = []
  for (const block of blocks) {
    held.push(pack(block, format))
    if ((block.number + 1) % blocksPerFile > 0) continue
    yield fileOf(held, options)
    held = []
  }
  if (held.length > 0) yield fileOf(held, options)
}

export function defaultFormat(last: Pick<ArchivedBlock, 'difficulty'>): EraFormat {
  return last.difficulty > 0n ? 'era1' : 'ere'
}

function pack(block: ArchivedBlock, format: EraFormat): Packed {
  const { number, header, body, receipts, difficulty, totalDifficulty } = block
  if (format === 'era1' && difficulty === 0n)
    throw new InputError(`block ${number} is from after the merge, which ERA1 cannot hold: use --format ere`)
  if (format === 'era1' && (!receipts || totalDifficulty === undefined))
    throw new InputError(`block ${number} comes without its receipts or its total difficulty, which ERA1 needs`)
  const list = receipts && RLP.encode(receipts.map(format === 'era1' ? envelopeOf : slimOf))
  return { ...block, header: frame(header), body: frame(body), receipts: list && frame(list) }
}

const isTyped = ([first = 0]: Uint8Array) => first < FIRST_LIST_BYTE
const envelopeOf = (receipt: Uint8Array): Input => (isTyped(receipt) ? receipt : RLP.decode(receipt))

function slimOf(receipt: Uint8Array): Input {
  const [outcome, gas, , logs] = RLP.decode(receipt.subarray(isTyped(receipt) ? 1 : 0))
  return [isTyped(receipt) ? receipt[0] : 0, outcome, gas, logs]
}

function fileOf(
  blocks: Packed[],
  { network, format, blocksPerFile = BLOCKS_PER_FILE_MAX }: ArchiveOptions,
): ArchiveFile {
  const parts: Uint8Array[] = []
  let size = 0
  function add(type: number, content: Uint8Array): number {
    const head = Buffer.alloc(HEAD_BYTES)
    head.writeUInt16BE(type)
    head.writeUInt32LE(content.length, 2)
    parts.push(head, content)
    size += HEAD_BYTES + content.length
    return size - HEAD_BYTES - content.length
  }

  const hasReceipts = blocks.every(({ receipts }) => receipts)
  const hasTotals =
    blocks.some(({ difficulty }) => difficulty > 0n) &&
    blocks.every(({ totalDifficulty }) => totalDifficulty !== undefined)
  const receiptsType = format === 'era1' ? RECORD.receipts : RECORD.slimReceipts
  const columns = [
    (block: Packed) => add(RECORD.header, block.header),
    (block: Packed) => add(RECORD.body, block.body),
    ...(hasReceipts ? [({ receipts = new Uint8Array() }: Packed) => add(receiptsType, receipts)] : []),
    ...(hasTotals
      ? [({ totalDifficulty = 0n }: Packed) => add(RECORD.difficulty, littleEndianWord(totalDifficulty))]
      : []),
  ]

  add(RECORD.version, new Uint8Array())
  let offsets: number[]
  if (format === 'era1') offsets = blocks.map((block) => columns.map((write) => write(block))[0] ?? 0)
  else {
    const byKind = columns.map((write) => blocks.map(write))
    offsets = blocks.flatMap((_, at) => byKind.map((kind) => kind[at] ?? 0))
  }
  const accumulator = accumulatorOf(blocks)
  if (hasTotals) add(RECORD.accumulator, fromHex(accumulator))

  const from = blocks[0]?.number ?? 0
  const numbers = [
    from,
    ...offsets.map((offset) => offset - size),
    ...(format === 'ere' ? [columns.length] : []),
    blocks.length,
  ]
  const index = Buffer.alloc(8 * numbers.length)
  for (const [at, number] of numbers.entries()) index.writeBigInt64LE(BigInt(number), 8 * at)
  add(format === 'era1' ? RECORD.era1Index : RECORD.ereIndex, index)

  const epoch = String(Math.floor(from / blocksPerFile)).padStart(5, '0')
  const ending =
    format === 'era1'
      ? `${accumulator.slice(2, 10)}.era1`
      : `${blocks.at(-1)?.hash.slice(2, 10)}-noproofs${hasReceipts ? '' : '-noreceipts'}.ere`
  return { name: `${network}-${epoch}-${ending}`, from, to: from + blocks.length - 1, parts }
}
