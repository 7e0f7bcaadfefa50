import { errorAt } from './excerpt.ts'
import { parseJson } from './json-text.ts'
import { readFileBytes, readTextFile, textOf } from './text-file.ts'
import { readDocument } from './yaml/document.ts'

const MEBIBYTES_MAX = 32
/** A comment, a directive, the start of a document, an item or a key: JSON and hex begin with none of these. */
const YAML_START = /^\s*(#|%YAML|---|-\s|["']?[\w-]+["']? *:\s)/

/** A file of JSON or YAML, with integers beyond 2^53 as bigint from JSON and as `LargeNumber` from YAML. Throws `InputError`. */
export function readDataFile(path: string): unknown {
  const text = readTextFile(path, { mebibytesMax: MEBIBYTES_MAX })
  return isYaml(text, path) ? parseYaml(text, path, MEBIBYTES_MAX) : parseJson(text, path)
}

/** Likewise, or a file of hex digits as a `0x` string, or a binary RLP list as its bytes. */
export function readEncodedFile(path: string, mebibytesMax = MEBIBYTES_MAX): unknown {
  const bytes = readFileBytes(path, mebibytesMax)
  const [first = 0] = bytes
  // No text that is meant here starts with such a byte, but for the three byte-order marks.
  if (first >= 0xc0 && first !== 0xef && first < 0xfe) return new Uint8Array(bytes)
  const text = textOf(bytes, path)
  if (isYaml(text, path)) return parseYaml(text, path, mebibytesMax)
  if (!/^\s*[0-9a-fA-F]/.test(text)) return parseJson(text, path)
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
