import type { Mistake } from './excerpt.ts'

const DEPTH_MAX = 100
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/
const TOKEN = new RegExp(String.raw`[[\]{},]|("[^"]*")(\s*:)?|(${NUMBER.source})`, 'g')

export interface Scan {
  /** What a parser lets through: a repeated key, or what would overflow the stack or the heap. */
  flaw?: Mistake
  /** Such a key may repeat another in disguise. */
  hasEscapedKey: boolean
  /** Where each number beyond 2^53 starts. */
  largeNumbers: number[]
  /** Of each list, object and string that stands in no other. */
  starts: number[]
}

/** What must be known of a JSON text before its values are built. */
export function scanJson(text: string, valuesMax: number): Scan {
  const scan: Scan = { hasEscapedKey: false, largeNumbers: [], starts: [] }
  const flawed = (offset: number, message: string) => ({ ...scan, flaw: { offset, message } })
  const open: Set<string>[] = []
  let values = 0
  // Blanking the escapes leaves every quote as the start or the end of a string.
  const tokens = text.replace(/\\./g, '__').matchAll(TOKEN)
  for (const { 0: token, 1: quoted, 2: colon, 3: number, index: offset } of tokens) {
    const opens = token === '{' || token === '['
    const isStart = open.length === 0 && (opens || quoted !== undefined)
    const isValue = opens || token === ',' || open.length === 0
    if (isValue && ++values > valuesMax) return flawed(offset, `more than the limit of ${valuesMax} values`)
    if (isStart) scan.starts.push(offset)
    if (opens) open.push(new Set())
    else if (token === '}' || token === ']') open.pop()
    else if (number && Math.abs(Number(token)) > Number.MAX_SAFE_INTEGER) scan.largeNumbers.push(offset)
    else if (quoted && colon) {
      const key = text.slice(offset, offset + quoted.length)
      if (open.at(-1)?.has(key)) return flawed(offset, `the key ${key} is repeated`)
      open.at(-1)?.add(key)
      scan.hasEscapedKey ||= key !== quoted
    }
    if (open.length > DEPTH_MAX) return flawed(offset, `nested deeper than ${DEPTH_MAX} levels`)
  }
  return scan
}

export function numberAt(text: string, offset: number): string {
  return NUMBER.exec(text.slice(offset))?.[0] ?? ''
}
