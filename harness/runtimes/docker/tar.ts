import { Readable } from 'node:stream'

/** A file, or without `content` a folder. */
export interface TarEntry {
  path: string
  content?: Uint8Array
  mode?: number
  /** Its user and group. The default is root. */
  ownerId?: number
}

const BLOCK_BYTES = 512
const NAME_BYTES_MAX = 100

/** The engine takes files only as a tar archive. Made in memory, it leaves no key or build context on the disk. */
export function tarOf(entries: readonly TarEntry[]): Readable {
  return Readable.from(blocksOf(entries), { objectMode: false })
}

function* blocksOf(entries: readonly TarEntry[]): Generator<Uint8Array> {
  for (const entry of entries) {
    // GNU's way: a long name is the content of an entry of its own, just before.
    if (Buffer.byteLength(entry.path) > NAME_BYTES_MAX)
      yield* member('L', { path: '././@LongLink', content: Buffer.from(`${entry.path}\0`) })
    yield* member(entry.content ? '0' : '5', entry)
  }
  yield Buffer.alloc(2 * BLOCK_BYTES)
}

function* member(type: string, { path, content, mode, ownerId = 0 }: TarEntry): Generator<Uint8Array> {
  const size = content?.length ?? 0
  const header = Buffer.alloc(BLOCK_BYTES)
  const octal = (value: number, offset: number, digits: number) =>
    header.write(`${value.toString(8).padStart(digits, '0')}\0`, offset)
  header.write(path, 0, NAME_BYTES_MAX)
  octal(mode ?? (content ? 0o644 : 0o755), 100, 7)
  octal(ownerId, 108, 7)
  octal(ownerId, 116, 7)
  octal(size, 124, 11)
  // The time of the last change.
  octal(0, 136, 11)
  header.write(type, 156)
  header.write('ustar  \0', 257)
  // The checksum counts its own field as spaces.
  header.fill(' ', 148, 156)
  const checksum = header.reduce((sum, byte) => sum + byte, 0)
  octal(checksum, 148, 6)

  yield header
  if (content && size > 0) yield content
  if (size % BLOCK_BYTES > 0) yield Buffer.alloc(BLOCK_BYTES - (size % BLOCK_BYTES))
}
