import { InputError } from './errors.ts'
import { errorAt } from './excerpt.ts'
import { toHex } from './hex.ts'
import { parseJson, parseJsonSequence } from './json-text.ts'
import { readFileBytes, readTextFile, textOf } from './text-file.ts'
import { readDocument } from './yaml/document.ts'

const MEBIBYTES_MAX = 32
/** A comment, a directive, the start of a document, an item or a key: JSON and hex begin with none of these. */
const YAML_START = /^\s*(#|%YAML|---|-\s|["']?[\w-]+["']? *:\s)/
const HEX_START = /^\s*[0-9a-fA-F]/
/** Before a `0x`, or after a line too long to be wrapped: hex dumps wrap far earlier, and any header is longer. */
const HEX_ITEM_END = /\n(?=[ \t]*0x)|\n(?<=[^\n]{900}\n)/gi

interface SequenceLimits {
  mebibytesMax: number
  /** Of JSON or of hex. YAML keeps its own limits. */
  valuesMax: number
}

/** A file of JSON or YAML, with integers beyond 2^53 as bigint from JSON and as `LargeNumber` from YAML. Throws `InputError`. */
export function readDataFile(path: string): unknown {
  const text = readTextFile(path, { mebibytesMax: MEBIBYTES_MAX })
  return isYaml(text, path) ? parseYaml(text, path, MEBIBYTES_MAX) : parseJson(text, path)
}

/** Likewise, or a file of hex digits as a `0x` string, or a binary RLP list as its bytes. */
export function readEncodedFile(path: string, mebibytesMax = MEBIBYTES_MAX): unknown {
  const content = readTextOrRlp(path, mebibytesMax)
  if (typeof content !== 'string') return content
  if (isYaml(content, path)) return parseYaml(content, path, mebibytesMax)
  return HEX_START.test(content) ? joinHex(content) : parseJson(content, path)
}

/** Likewise, for a file that may hold several, one after another: JSON values, or hex that begins on a new line. */
export function readEncodedSequence(path: string, { mebibytesMax, valuesMax }: SequenceLimits): unknown[] {
  const content = readTextOrRlp(path, mebibytesMax)
  if (typeof content !== 'string') return [toHex(content)]
  if (isYaml(content, path)) return [parseYaml(content, path, mebibytesMax)]
  if (!HEX_START.test(content)) return parseJsonSequence(content, path, valuesMax)
  let count = 0
  for (const _ of content.matchAll(HEX_ITEM_END))
    if (++count >= valuesMax) throw new InputError(`${path}: more than the limit of ${valuesMax} values`)
  return content
    .split(HEX_ITEM_END)
    .filter((item) => item.trim() !== '')
    .map(joinHex)
}

function readTextOrRlp(path: string, mebibytesMax: number): string | Uint8Array {
  const bytes = readFileBytes(path, mebibytesMax)
  const [first = 0] = bytes
  // No text that is meant here starts with such a byte, but for the three byte-order marks.
  return first >= 0xc0 && first !== 0xef && first < 0xfe ? new Uint8Array(bytes) : textOf(bytes, path)
}

function joinHex(text: string): string {
  return `0x${text.replace(/\s+/g, '').replace(/^0x/i, '')}`
}

function isYaml(text: string, path: string): boolean {
  return /\.ya?ml$/i.test(path) || YAML_START.test(text.slice(0, 4096))
}

function parseYaml(text: string, path: string, mebibytesMax: number): unknown {
  const { data, mistakes } = readDocument(text, { mebibytesMax, hasLargeNumbers: true })
  if (mistakes[0]) throw errorAt(path, text, mistakes[0])
  return data
}
