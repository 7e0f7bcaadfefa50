import { createHash } from 'node:crypto'
import {
  closeSync,
  existsSync,
  fstatSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  readSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs'
import { basename, join } from 'node:path'
import { InputError } from '../errors.ts'
import { fileErrorReason } from '../text-file.ts'
import type { ByteSource } from './format.ts'
import type { ArchiveFile } from './write.ts'

const ARCHIVE_NAME = /\.(era1|ere|erae)$/i
const WINDOW_BYTES = 256 * 1024
/** As `sha256sum` writes it. It is also how a folder's files are found at a URL. */
export const SUMS_FILE = 'SHA256SUMS'
/** The same hashes without names, as geth wants them. */
export const BARE_SUMS_FILE = 'checksums.txt'

export function isArchiveName(name: string): boolean {
  return ARCHIVE_NAME.test(name)
}

/** A file itself, or the archives of a folder by name. Throws `InputError`. */
export function archivesAt(path: string): string[] {
  const names = reading(path, () =>
    statSync(path).isDirectory() ? readdirSync(path).filter(isArchiveName) : undefined,
  )
  if (names?.length === 0) throw new InputError(`${path} holds no .era1 or .ere file`)
  return names?.sort().map((name) => join(path, name)) ?? [path]
}

/** Throws `InputError` if the folder's sums name an archive that is not in it. */
export function requireListed(folder: string): void {
  const path = join(folder, SUMS_FILE)
  const names = existsSync(path) ? reading(path, () => readFileSync(path, 'latin1')).split(/[\s*]+/) : []
  const absent = names.find((name) => isArchiveName(name) && !existsSync(join(folder, name)))
  if (absent)
    throw new InputError(`${folder} lacks ${absent}, which its ${SUMS_FILE} lists`, {
      details: ['To use just the files that are there, name them.'],
    })
}

/** It holds no descriptor, and reads a window at a time. Throws `InputError`. */
export function sourceOfFile(path: string, name = path): ByteSource {
  const opened = <T>(work: (descriptor: number) => T) =>
    reading(name, () => {
      const descriptor = openSync(path, 'r')
      try {
        return work(descriptor)
      } finally {
        closeSync(descriptor)
      }
    })
  const size = opened((descriptor) => fstatSync(descriptor).size)
  // One for each kind of record, since those of a block lie far apart in Ere.
  let windows: { offset: number; bytes: Uint8Array }[] = []

  return {
    name,
    size,
    read(offset, length) {
      let window = windows.find((each) => each.offset <= offset && offset + length <= each.offset + each.bytes.length)
      if (!window) {
        const bytes = new Uint8Array(Math.min(size - offset, Math.max(length, WINDOW_BYTES)))
        if (opened((descriptor) => readSync(descriptor, bytes, 0, bytes.length, offset)) < bytes.length)
          throw new InputError(`${name} has shrunk while it was read`)
        window = { offset, bytes }
        windows = offset + length === size ? [] : [window, ...windows.slice(0, 7)]
      }
      return window.bytes.subarray(offset - window.offset, offset - window.offset + length)
    },
  }
}

/** Each file appears whole or not at all. The sums that follow are of all the folder's archives. Throws `InputError`. */
export function storeArchives(folder: string, files: Iterable<ArchiveFile>, onFile: (file: ArchiveFile) => void): void {
  for (const file of files) {
    const epochOf = (name: string) => /^.*?-\d{5,}-/.exec(name)?.[0]
    const rival = (existsSync(folder) ? reading(folder, () => readdirSync(folder)) : []).find(
      (name) => isArchiveName(name) && name !== file.name && epochOf(name) === epochOf(file.name),
    )
    if (rival)
      throw new InputError(
        `${join(folder, rival)} is in the place of ${file.name}: remove it, or export to another folder`,
      )
    store(folder, file.name, file.parts)
    onFile(file)
  }
  const sums = archivesAt(folder).map((path) => [sha256Of(sourceOfFile(path)), basename(path)])
  store(
    folder,
    SUMS_FILE,
    sums.map(([sum, name]) => `${sum}  ${name}\n`),
  )
  store(folder, BARE_SUMS_FILE, [sums.map(([sum]) => `0x${sum}`).join('\n')])
}

export function sha256Of({ size, read }: ByteSource): string {
  const hash = createHash('sha256')
  for (let at = 0; at < size; at += WINDOW_BYTES) hash.update(read(at, Math.min(WINDOW_BYTES, size - at)))
  return hash.digest('hex')
}

function store(folder: string, name: string, parts: readonly (Uint8Array | string)[]): void {
  const [path, draft] = [join(folder, name), join(folder, `${name}.draft`)]
  let descriptor: number | undefined
  try {
    mkdirSync(folder, { recursive: true })
    descriptor = openSync(draft, 'w')
    for (const part of parts) writeFileSync(descriptor, part)
    fsyncSync(descriptor)
    renameSync(draft, path)
  } catch (cause) {
    if (descriptor !== undefined) rmSync(draft, { force: true })
    throw new InputError(`cannot write ${path}: ${fileErrorReason(cause)}`, { cause })
  } finally {
    if (descriptor !== undefined) closeSync(descriptor)
  }
}

function reading<T>(name: string, work: () => T): T {
  try {
    return work()
  } catch (cause) {
    throw new InputError(`cannot read ${name}: ${fileErrorReason(cause)}`, { cause })
  }
}
