import { messageOf } from '../errors.ts'
import { bytesToBigInt, toHex } from '../hex.ts'
import { type ArchivedBlock, ArchiveError, accumulatorOf, type ByteSource, HEAD_BYTES, RECORD } from './format.ts'
import { contentOf, readLayout, type Span } from './layout.ts'
import { unframe } from './snappy-frames.ts'

const PART_BYTES_MAX = 256 * 1024 * 1024
const HASH_IN_NAME = /-\d{5,}-([0-9a-f]{8})(?:-[a-z]+)*\.(era1|ere)$/

type HeaderFacts = Pick<ArchivedBlock, 'number' | 'hash' | 'parentHash' | 'difficulty'>

/** Knows what is inside the records. Each method throws an Error that says what is wrong with one. */
export interface BlockReader<Header, Body> {
  header(rlp: Uint8Array): HeaderFacts & { fields: Header }
  body(rlp: Uint8Array, header: Header): Body
  /** Gives them in the form that the receipts root is made of. Slim ones come without a bloom. */
  receipts(rlp: Uint8Array, header: Header, isSlim: boolean): Uint8Array[]
}

/**
 * The blocks of an archive. Only one that is read to its end is known to be sound, since the accumulator comes last.
 * Throws `ArchiveError`.
 */
export function* readArchive<Header, Body>(
  source: ByteSource,
  reader: BlockReader<Header, Body>,
): Generator<ArchivedBlock & { offset: number; parsed: { header: Header; body: Body } }> {
  const { format, first, blocks, accumulator, index } = readLayout(source)
  const seen: (HeaderFacts & Pick<ArchivedBlock, 'totalDifficulty'>)[] = []

  function inRecord<T>(span: Span, what: string, read: (content: Uint8Array) => T): T {
    const content = contentOf(source, span)
    try {
      return read(content)
    } catch (error) {
      throw new ArchiveError(source, span.offset, `${what}: ${messageOf(error)}`)
    }
  }

  for (const [at, spans] of blocks.entries()) {
    const parent = seen.at(-1)
    const unpacked = <T>(span: Span, part: string, read: (rlp: Uint8Array) => T) =>
      inRecord(span, `the ${part} of block ${first + at}`, (content) => {
        const rlp = unframe(content, PART_BYTES_MAX)
        return [rlp, read(rlp)] as const
      })

    const [header, { fields, ...facts }] = unpacked(spans.header, 'header', (rlp) => {
      const read = reader.header(rlp)
      if (parent && (read.parentHash !== parent.hash || read.number !== parent.number + 1))
        throw new Error('it is no child of the header before it')
      return read
    })
    if (facts.number !== first + at)
      throw new ArchiveError(
        source,
        index.offset + HEAD_BYTES,
        `the index begins at block ${first}, and the headers at ${facts.number}`,
      )
    const [body, parsedBody] = unpacked(spans.body, 'body', (rlp) => reader.body(rlp, fields))
    const isSlim = spans.receipts?.type === RECORD.slimReceipts
    const receipts =
      spans.receipts && unpacked(spans.receipts, 'receipts', (rlp) => reader.receipts(rlp, fields, isSlim))[1]
    const totalDifficulty =
      spans.difficulty &&
      inRecord(spans.difficulty, `the total difficulty of block ${facts.number}`, (content) =>
        readTotal(content, facts, facts.number === 0 ? 0n : parent?.totalDifficulty),
      )
    seen.push({ ...facts, totalDifficulty })
    const parsed = { header: fields, body: parsedBody }
    yield { ...facts, totalDifficulty, header, body, receipts, offset: spans.header.offset, parsed }
  }

  const root = accumulatorOf(seen)
  if (accumulator && blocks[0]?.difficulty)
    inRecord(accumulator, 'the accumulator', (content) => {
      if (toHex(content) !== root)
        throw new Error(`it is ${toHex(content.subarray(0, 32))}, and the blocks give ${root}`)
    })
  const [, named, extension] = HASH_IN_NAME.exec(source.name) ?? []
  const [due, what] = format === 'era1' ? [root, 'accumulator'] : [seen.at(-1)?.hash, "last block's hash"]
  if (extension === format && named !== due?.slice(2, 10))
    throw new ArchiveError(source, (accumulator ?? index).offset, `the name has ${named}, and the ${what} is ${due}`)
}

function readTotal(content: Uint8Array, { difficulty }: HeaderFacts, before: bigint | undefined): bigint {
  if (content.length !== 32) throw new Error(`it has ${content.length} bytes, not 32`)
  const total = bytesToBigInt(Uint8Array.from(content).reverse())
  if (before !== undefined && total !== before + difficulty)
    throw new Error(`it is ${total}, and the headers give ${before + difficulty}`)
  return total
}
