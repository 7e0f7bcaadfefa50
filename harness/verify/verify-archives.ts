import { ArchiveError, type ByteSource, type EraFormat } from '../../base/era/format.ts'
import { contentOf, readLayout } from '../../base/era/layout.ts'
import { readArchive } from '../../base/era/read.ts'
import { type Hex, toHex } from '../../base/hex.ts'
import { counted, inert } from '../../reports/text.ts'
import { ARCHIVE_BLOCKS } from './archive-blocks.ts'

interface Sound {
  file: string
  verdict: 'pass'
  format: EraFormat
  from: number
  to: number
  parentHash: Hex
  lastHash: Hex
  transactions: number
  hasReceipts: boolean
  accumulator?: Hex
}

type FileVerification = Sound | { file: string; verdict: 'fail'; offset: number; message: string }

interface ArchiveVerification {
  verdict: 'pass' | 'fail'
  files: FileVerification[]
}

/** Each file by itself, and where one begins right after another, the link between them. */
export function verifyArchives(sources: readonly ByteSource[]): ArchiveVerification {
  const alone = sources.map(verifyFile)
  const sound = alone.filter((each) => each.verdict === 'pass')
  const files = alone.map((each): FileVerification => {
    if (each.verdict === 'fail') return each
    const before = sound.filter(({ to, file }) => to + 1 === each.from && networkOf(file) === networkOf(each.file))
    if (before.length === 0 || before.some(({ lastHash }) => lastHash === each.parentHash)) return each
    const message = `${each.file}, at byte 8: block ${each.from} is no child of the last block of ${before[0]?.file}`
    return { file: each.file, verdict: 'fail', offset: 8, message }
  })
  return { verdict: files.every(({ verdict }) => verdict === 'pass') ? 'pass' : 'fail', files }
}

const networkOf = (file: string) => file.replace(/-\d{5,}-[^/\\]*$/, '')

function verifyFile(source: ByteSource): FileVerification {
  const file = source.name
  try {
    const { format, first, blocks, accumulator } = readLayout(source)
    const found = { parentHash: '0x' as Hex, lastHash: '0x' as Hex, transactions: 0 }
    for (const { number, hash, parentHash, parsed } of readArchive(source, ARCHIVE_BLOCKS)) {
      if (number === first) found.parentHash = parentHash
      found.lastHash = hash
      found.transactions += parsed.body
    }
    return {
      file,
      verdict: 'pass',
      format,
      from: first,
      to: first + blocks.length - 1,
      ...found,
      hasReceipts: blocks[0]?.receipts !== undefined,
      accumulator: accumulator && blocks[0]?.difficulty && toHex(contentOf(source, accumulator)),
    }
  } catch (error) {
    if (!(error instanceof ArchiveError)) throw error
    return { file, verdict: 'fail', offset: error.offset, message: error.message }
  }
}

export function summarizeArchives({ files }: ArchiveVerification): string[] {
  return files.map((each) => {
    if (each.verdict === 'fail') return inert(`✗ ${each.message}`)
    const { file, from, to, transactions, hasReceipts, accumulator } = each
    const parts = [
      'index',
      'bodies',
      ...(hasReceipts ? ['receipts'] : []),
      ...(accumulator ? [`accumulator ${accumulator}`] : []),
    ]
    return inert(
      `✓ ${file}: blocks ${from} to ${to}, ${counted(transactions, 'transaction')}; checked ${parts.join(', ')}`,
    )
  })
}
