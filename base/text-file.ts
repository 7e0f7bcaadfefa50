import { isUtf8 } from 'node:buffer'
import { closeSync, fstatSync, openSync, readSync } from 'node:fs'
import { getSystemErrorMap } from 'node:util'
import { InputError, messageOf } from './errors.ts'
import { parseJson } from './json-text.ts'

const MEBIBYTE = 1024 * 1024

/** The text of a file in UTF-8 or UTF-16, without a byte-order mark and with `\n` for every kind of line end. */
export function readTextFile(path: string, { mebibytesMax = 32 } = {}): string {
  return textOf(readFileBytes(path, mebibytesMax), path)
}

/** For what programs write. A file that people may have saved is read with `readDataFile`. */
export function readJsonFile(path: string): unknown {
  return parseJson(readTextFile(path), path)
}

export function textOf(bytes: Buffer, path: string): string {
  return normalizeText(decode(bytes, path))
}

export function normalizeText(text: string): string {
  return text.replace(/^\uFEFF+/, '').replace(/\r\n?/g, '\n')
}

/** Why a file operation failed, in the system's words and without the call and path that Node adds. */
export function fileErrorReason(error: unknown): string {
  const errno = error instanceof Error && 'errno' in error ? Number(error.errno) : 0
  const [code, reason = messageOf(error)] = getSystemErrorMap().get(errno) ?? []
  return code === 'EISDIR' ? 'it is a folder, not a file' : reason
}

/** Also counts what it reads, because a pipe or a device has no size to ask for. */
export function readFileBytes(path: string, mebibytesMax: number): Buffer {
  const bytesMax = mebibytesMax * MEBIBYTE
  const chunks: Buffer[] = []
  let descriptor: number | undefined
  try {
    descriptor = openSync(path, 'r')
    const { size } = fstatSync(descriptor)
    for (let total = 0; Math.max(size, total) <= bytesMax; ) {
      const chunk = Buffer.allocUnsafe(64 * 1024)
      const length = readSync(descriptor, chunk)
      if (length === 0) return Buffer.concat(chunks)
      chunks.push(chunk.subarray(0, length))
      total += length
    }
  } catch (cause) {
    throw new InputError(`cannot read ${path}: ${fileErrorReason(cause)}`, { cause })
  } finally {
    if (descriptor !== undefined) closeSync(descriptor)
  }
  throw new InputError(`${path} is larger than the limit of ${mebibytesMax} MiB`)
}

function decode(bytes: Buffer, path: string): string {
  const encoding = encodingOf(bytes)
  let text: string
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes)
  } catch (cause) {
    const lines = encoding === 'utf-8' ? bytes.toString('latin1').split(/\r\n?|\n/) : []
    const line = lines.findIndex((content) => !isUtf8(Buffer.from(content, 'latin1'))) + 1
    const place = line > 0 ? `${path}:${line}` : path
    throw new InputError(`${place}: not valid ${encoding.toUpperCase()}: save the file as UTF-8`, { cause })
  }
  if (text.includes('\0')) throw new InputError(`${path} is not text in UTF-8 or UTF-16: it holds zero bytes`)
  return text
}

/** Without a mark, UTF-16 shows by the zero byte beside the ASCII character that JSON and YAML start with. */
function encodingOf([first, second]: Buffer): 'utf-8' | 'utf-16le' | 'utf-16be' {
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be'
  return (first === 0xff && second === 0xfe) || second === 0 ? 'utf-16le' : 'utf-8'
}
