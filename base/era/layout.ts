import { ArchiveError, BLOCKS_PER_FILE_MAX, type ByteSource, type EraFormat, HEAD_BYTES, RECORD } from './format.ts'

const RECORDS_MAX = 8 * BLOCKS_PER_FILE_MAX
const RECORD_BYTES_MAX = 256 * 1024 * 1024

export interface Span {
  type: number
  /** Of the record's head. */
  offset: number
  length: number
}

export interface Layout {
  format: EraFormat
  /** The number of the first block. */
  first: number
  blocks: { header: Span; body: Span; receipts?: Span; difficulty?: Span }[]
  accumulator?: Span
  index: Span
}

const PARTS = {
  era1: [RECORD.header, RECORD.body, RECORD.receipts, RECORD.difficulty],
  ere: [RECORD.header, RECORD.body, RECORD.slimReceipts, RECORD.difficulty, RECORD.proof],
}

export function contentOf(source: ByteSource, { offset, length }: Span): Buffer {
  const bytes = source.read(offset + HEAD_BYTES, length)
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)
}

/** Where each block's records are, as both a walk through the file and its index say. Throws `ArchiveError`. */
export function readLayout(source: ByteSource): Layout {
  const spans = scan(source)
  const index = spans.at(-1)
  if (index?.type !== RECORD.era1Index && index?.type !== RECORD.ereIndex)
    throw new ArchiveError(source, source.size, 'the file ends without an index')
  const format = index.type === RECORD.era1Index ? 'era1' : 'ere'
  const columns = PARTS[format].map((type) => spans.filter((span) => span.type === type))
  const [headers = [], bodies = [], receipts = [], difficulties = []] = columns
  const accumulator = spans.find(({ type }) => type === RECORD.accumulator)

  if (format === 'era1') checkTuples(source, spans)
  const firstOffset = HEAD_BYTES
  if (headers.length === 0 || headers.length > BLOCKS_PER_FILE_MAX)
    throw new ArchiveError(source, firstOffset, `it has ${headers.length} blocks: expected 1 to ${BLOCKS_PER_FILE_MAX}`)
  const odd = columns.find((column) => column.length !== headers.length && (column.length > 0 || column === bodies))
  if (odd)
    throw new ArchiveError(
      source,
      odd.at(-1)?.offset ?? index.offset,
      `it has ${odd.length} records of one kind, for ${headers.length} headers`,
    )
  if (format === 'era1' && !accumulator)
    throw new ArchiveError(source, index.offset, 'no accumulator comes before the index')

  const first = checkIndex(source, index, format === 'era1' ? [headers] : columns.filter(({ length }) => length > 0))
  const blocks = headers.map((header, at) => ({
    header,
    body: bodies[at] ?? header,
    receipts: receipts[at],
    difficulty: difficulties[at],
  }))
  return { format, first, blocks, accumulator, index }
}

function scan(source: ByteSource): Span[] {
  const spans: Span[] = []
  for (let offset = 0; offset < source.size || offset === 0; ) {
    const refusal = (flaw: string) => new ArchiveError(source, offset, flaw)
    if (offset + HEAD_BYTES > source.size)
      throw refusal(source.size === 0 ? 'the file is empty' : "the file ends in the middle of a record's head")
    const head = Buffer.from(source.read(offset, HEAD_BYTES))
    const [type, length] = [head.readUInt16BE(0), head.readUInt32LE(2)]
    if (offset === 0 && (type !== RECORD.version || length !== 0)) throw refusal('this is no ERA1 or Ere archive')
    if (head.readUInt16LE(6) !== 0) throw refusal('no record begins here')
    if (offset + HEAD_BYTES + length > source.size)
      throw refusal(`the file ends in the middle of a record of ${length} bytes, at byte ${source.size}`)
    if (length > RECORD_BYTES_MAX) throw refusal(`a record of ${length} bytes is over the limit of ${RECORD_BYTES_MAX}`)
    if (spans.push({ type, offset, length }) > RECORDS_MAX) throw refusal(`there are more than ${RECORDS_MAX} records`)
    offset += HEAD_BYTES + length
  }
  return spans
}

/** In ERA1 the four records of each block stand together, right after the version. */
function checkTuples(source: ByteSource, spans: Span[]): void {
  const { era1 } = PARTS
  const last = spans.findLastIndex(({ type }) => era1.includes(type))
  const stray = spans
    .slice(1, 1 + era1.length * Math.ceil(last / era1.length))
    .find(({ type }, at) => type !== era1[at % era1.length])
  if (stray) throw new ArchiveError(source, stray.offset, "this is not the record that comes next in a block's four")
}

/** Gives the number of the first block. Offsets count from the head of the index. */
function checkIndex(source: ByteSource, index: Span, columns: Span[][]): number {
  const count = columns[0]?.length ?? 0
  const offsets = Array.from({ length: count }, (_, at) =>
    columns.map((column) => (column[at]?.offset ?? 0) - index.offset),
  )
  const tail = index.type === RECORD.ereIndex ? [columns.length, count] : [count]
  const expected = [...offsets.flat(), ...tail]
  if (index.length !== 8 * (1 + expected.length))
    throw new ArchiveError(
      source,
      index.offset,
      `an index of ${index.length} bytes does not fit the file's ${count} blocks`,
    )
  const content = contentOf(source, index)
  for (const [at, value] of expected.entries()) {
    const found = content.readBigInt64LE(8 * (1 + at))
    if (found !== BigInt(value))
      throw new ArchiveError(
        source,
        index.offset + HEAD_BYTES + 8 * (1 + at),
        `the index has ${found} where the records give ${value}`,
      )
  }
  return Number(content.readBigUInt64LE(0))
}

/** By their first blocks, whatever their names. Throws `ArchiveError`. */
export function inOrder(sources: readonly ByteSource[]): ByteSource[] {
  return sources
    .map((source) => ({ source, first: readLayout(source).first }))
    .sort((a, b) => a.first - b.first)
    .map(({ source }) => source)
}
