import { basename } from 'node:path'
import type { ArchivedBlock, ByteSource } from '../../base/era/format.ts'
import { inOrder, readLayout } from '../../base/era/layout.ts'
import { readArchive } from '../../base/era/read.ts'
import { type ArchiveFile, type ArchiveOptions, writeArchives } from '../../base/era/write.ts'
import { InputError } from '../../base/errors.ts'
import { ARCHIVE_BLOCKS } from './archive-blocks.ts'
import { verifyArchives } from './verify-archives.ts'

/** Archives in another format, or cut in other places. Throws `InputError`; for a flaw in one, before the first file. */
export function rewriteArchives(
  given: readonly ByteSource[],
  options: Partial<ArchiveOptions> & { from?: number; to?: number },
): Iterable<ArchiveFile> {
  const { files } = verifyArchives(given)
  const spans = files.map((file) => {
    if (file.verdict === 'fail') throw new InputError(file.message)
    return file
  })
  const { from = Math.min(...spans.map((span) => span.from)), to = Math.max(...spans.map((span) => span.to)) } = options
  if (from > to) throw new InputError(`there are no blocks from ${from} to ${to}`)
  const lacking = spans
    .toSorted((a, b) => a.from - b.from)
    .reduce((next, span) => (span.from <= next ? Math.max(next, span.to + 1) : next), from)
  if (lacking <= to) throw new InputError(`the archives do not hold block ${lacking}`)

  const sources = inOrder(given)
  function* blocks(): Generator<ArchivedBlock> {
    let last: ArchivedBlock | undefined
    for (const source of sources)
      for (const block of readArchive(source, ARCHIVE_BLOCKS)) {
        if (block.number !== (last ? last.number + 1 : from) || block.number > to) continue
        if (last && block.parentHash !== last.hash)
          throw new InputError(`${source.name} is of another chain than the file before it`)
        last = block
        yield block
      }
  }
  const newest = sources.at(-1)
  const {
    network = /^([\w-]+?)-\d{5,}-/.exec(basename(newest?.name ?? ''))?.[1] ?? 'chain',
    format = newest ? readLayout(newest).format : 'ere',
  } = options
  return writeArchives(blocks(), { network, format, blocksPerFile: options.blocksPerFile })
}
