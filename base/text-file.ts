import { isUtf8 } from 'node:buffer'
import { closeSync, openSync, readSync } from 'node:fs'
import { getSystemErrorMap } from 'node:util'
import { parse, splitNumber } from 'lossless-json'
import { InputError, messageOf } from './errors.ts'

const MEBIBYTE = 1024 * 1024
const JSON_DEPTH_MAX = 100
/** Room for any 256-bit value. */
const INTEGER_DIGITS_MAX = 100
const EXCERPT_WIDTH = 100

/** The text of a file in UTF-8 or UTF-16, without a byte-order mark and with `\n` for every kind of line end. */
export function readTextFile(path: string, { mebibytesMax = 32 } = {}): string {
  return normalizeText(decode(readBytes(path, mebibytesMax), path))
}

/** Integers beyond 2^53 come as bigint. A repeated key is refused. */
export function readJsonFile(path: string): unknown {
  return parseJson(readTextFile(path), path)
}

/** A file of JSON as `readJsonFile` gives it, a file of hex digits as a `0x` string, or a binary RLP list as its bytes. */
export function readEncodedFile(path: string, { mebibytesMax = 32 } = {}): unknown {
  const bytes = readBytes(path, mebibytesMax)
  const [first = 0] = bytes
  // No text that is meant here starts with such a byte, but for the three byte-order marks.
  if (first >= 0xc0 && first !== 0xef && first < 0xfe) return new Uint8Array(bytes)
  const text = normalizeText(decode(bytes, path))
  if (!/^\s*[0-9a-fA-F]/.test(text)) return parseJson(text, path)
  return `0x${text.replace(/\s+/g, '').replace(/^0x/i, '')}`
}

function parseJson(text: string, path: string): unknown {
  const mistake = (offset: number, message: string) => {
    const { line, column, excerpt } = locate(text, offset)
    return new InputError(`${path}:${line}:${column}: ${message}`, { details: excerpt })
  }
  if (text.trim() === '') throw new InputError(`${path} is empty: expected JSON`)
  const { flaw, needsCare } = scanJson(text)
  if (flaw) throw mistake(flaw.offset, flaw.message)
  try {
    return needsCare ? parse(text, null, exactNumber) : parseQuickly(text)
  } catch (error) {
    const [, message = messageOf(error), position = 0] = /^(.*) at position (\d+)$/s.exec(messageOf(error)) ?? []
    const offset = Number(position)
    throw mistake(offset, `not valid JSON: ${commonCause(text, offset) ?? message.replaceAll('\n', '\\n')}`)
  }
}

export function normalizeText(text: string): string {
  return text.replace(/^\uFEFF+/, '').replace(/\r\n?/g, '\n')
}

/** Line and column count from 1. The excerpt is that line, or a window on it, with a caret under the column. */
export function locate(text: string, offset: number): { line: number; column: number; excerpt: string[] } {
  const linesBefore = text.slice(0, offset).split('\n')
  const before = linesBefore.at(-1) ?? ''
  const [after = ''] = text.slice(offset, offset + EXCERPT_WIDTH + 1).split('\n')
  const left = before.length > EXCERPT_WIDTH ? `…${before.slice(-EXCERPT_WIDTH / 2)}` : before
  const right = after.length > EXCERPT_WIDTH ? `${after.slice(0, EXCERPT_WIDTH / 2)}…` : after
  const line = linesBefore.length
  const excerpt = [
    `${line} | ${left}${right}`.replaceAll('\t', ' ').trimEnd(),
    `${' '.repeat(String(line).length)} | ${' '.repeat([...left].length)}^`,
  ]
  return { line, column: before.length + 1, excerpt }
}

/** Why a file operation failed, in the system's words and without the call and path that Node adds. */
export function fileErrorReason(error: unknown): string {
  const errno = error instanceof Error && 'errno' in error ? Number(error.errno) : 0
  const [code, reason = messageOf(error)] = getSystemErrorMap().get(errno) ?? []
  return code === 'EISDIR' ? 'it is a folder, not a file' : reason
}

/** Counts what it reads, because a pipe or a device has no size to ask for. */
function readBytes(path: string, mebibytesMax: number): Buffer {
  const chunks: Buffer[] = []
  let descriptor: number | undefined
  try {
    descriptor = openSync(path, 'r')
    for (let total = 0; total <= mebibytesMax * MEBIBYTE; ) {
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

/**
 * A flaw is what a parser lets through: a repeated key, or nesting that would overflow the stack. Care is needed
 * for a number that may be too large, and for a key with an escape, which may repeat another in disguise.
 */
function scanJson(text: string): { flaw?: { offset: number; message: string }; needsCare?: boolean } {
  const open: Set<string>[] = []
  let needsCare = false
  // Blanking the escapes leaves every quote as the start or the end of a string.
  const tokens = text.replace(/\\./g, '__').matchAll(/[[\]{}]|("[^"]*")(\s*:)?|\d{16}|\d[eE]/g)
  for (const { 0: token, 1: quoted, 2: colon, index: offset } of tokens) {
    if (token === '{' || token === '[') open.push(new Set())
    else if (token === '}' || token === ']') open.pop()
    else if (quoted === undefined) needsCare = true
    else if (colon) {
      const key = text.slice(offset, offset + quoted.length)
      if (open.at(-1)?.has(key)) return { flaw: { offset, message: `the key ${key} is repeated` } }
      open.at(-1)?.add(key)
      needsCare ||= key !== quoted
    }
    if (open.length > JSON_DEPTH_MAX)
      return { flaw: { offset, message: `nested deeper than ${JSON_DEPTH_MAX} levels` } }
  }
  return { needsCare }
}

/** The built-in parser takes far less memory, but does not always say where it failed. */
function parseQuickly(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return parse(text, null, exactNumber)
  }
}

function commonCause(text: string, offset: number): string | undefined {
  const rest = text.slice(offset, offset + 3)
  if (/^\/[/*]/.test(rest)) return 'JSON has no comments'
  if (rest === '```') return 'remove the Markdown fence around it'
  return /^[\]}]/.test(rest) && text.slice(0, offset).trimEnd().endsWith(',')
    ? 'remove the comma after the last item'
    : undefined
}

function exactNumber(text: string): number | bigint {
  const rounded = Number(text)
  if (Math.abs(rounded) <= Number.MAX_SAFE_INTEGER) return rounded
  const { sign, digits, exponent } = splitNumber(text)
  const isInteger = digits.length <= exponent + 1 && exponent < INTEGER_DIGITS_MAX
  return isInteger ? BigInt(sign + digits.padEnd(exponent + 1, '0')) : rounded
}
