import { type Alias, isAlias, isMap, isScalar, isSeq, type ParsedNode, type Scalar, type YAMLMap } from 'yaml'
import type { Mistake } from '../excerpt.ts'
import { exactNumber } from '../json-text.ts'
import { describeValue, sameName, unknownName } from '../wording.ts'
import { LargeNumber } from './large-number.ts'
import { DEPTH_MAX, parseYaml } from './syntax.ts'

/** With every alias written out. */
const VALUES_MAX = 250_000

interface DocumentOptions {
  /** Of the text of its values, with every alias written out. */
  mebibytesMax: number
  /** Unquoted integers beyond 2^53 come as `LargeNumber`, and not as their text. */
  hasLargeNumbers?: boolean
}

export type Path = readonly PropertyKey[]

export interface YamlDocument {
  /** Plain data, in which every alias is a copy of its own. */
  data: unknown
  /** If there are any, `data` is not the whole document. */
  mistakes: Mistake[]
  /** Where the value at this path or its key starts, or else the nearest thing that holds it. */
  offsetOf(path: Path, part?: 'key' | 'value'): number
}

interface Located {
  value: unknown
  offset: number
  keyOffset?: number
  parts?: Map<string, Located>
}

export function isPlainMap(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof LargeNumber)
}

export function readDocument(text: string, options: DocumentOptions): YamlDocument {
  const { contents, mistake } = parseYaml(text)
  const mistakes = mistake ? [mistake] : []
  const root = expand(contents, mistakes, options)
  return {
    data: root.value,
    mistakes,
    offsetOf(path, part = 'value') {
      let place = root
      for (const key of path.map(String)) {
        const inner = place.parts?.get(key) ?? place.parts?.get(sameName(key, [...place.parts.keys()]) ?? key)
        if (!inner) return place.offset
        place = inner
      }
      return part === 'key' ? (place.keyOffset ?? place.offset) : place.offset
    },
  }
}

function expand(
  contents: ParsedNode | null,
  mistakes: Mistake[],
  { mebibytesMax, hasLargeNumbers }: DocumentOptions,
): Located {
  const anchors = new Map<string, ParsedNode>()
  const targets = new Map<Alias, ParsedNode>()
  const aliasesOpen: Alias.Parsed[] = []
  let size = 0
  let values = 0
  let isOverLimit = false

  function refuse(offset: number, message: string, hint?: string): Located {
    mistakes.push({ offset, message, hint })
    return { value: null, offset }
  }

  function excessAt(depth: number): string | undefined {
    if (depth > DEPTH_MAX) return `nested deeper than ${DEPTH_MAX} levels`
    if (values > VALUES_MAX) return `more than the limit of ${VALUES_MAX} values`
    return size > mebibytesMax * 2 ** 20 ? `more than the limit of ${mebibytesMax} MiB of data` : undefined
  }

  function convert(node: ParsedNode | null, depth: number, offsetIfEmpty: number): Located {
    if (node === null || isOverLimit) return { value: null, offset: offsetIfEmpty }
    const offset = node.range[0]
    values++
    size += isScalar(node) ? node.source.length : 0
    const excess = excessAt(depth)
    if (excess) {
      isOverLimit = true
      const [alias] = aliasesOpen
      return alias ? refuse(alias.range[0], `${excess}, with every alias written out`) : refuse(offset, excess)
    }
    if (isAlias(node)) return follow(node, depth)
    if (node.anchor && aliasesOpen.length === 0) anchors.set(node.anchor, node)
    if (isMap(node)) return convertMap(node, depth)
    if (!isSeq(node)) return { value: exactValue(node, hasLargeNumbers), offset }
    const items = node.items.map((item) => convert(item, depth + 1, offset))
    return {
      value: items.map((item) => item.value),
      offset,
      parts: new Map(items.map((item, index) => [`${index}`, item])),
    }
  }

  function follow(alias: Alias.Parsed, depth: number): Located {
    // An anchor can be set again, and an alias keeps the one that came before it in the text.
    const target = targets.get(alias) ?? anchors.get(alias.source)
    if (!target) return refuse(alias.range[0], unknownName('anchor', alias.source, [...anchors.keys()]).message)
    if (aliasesOpen.includes(alias)) return refuse(alias.range[0], `the alias *${alias.source} contains itself`)
    targets.set(alias, target)
    aliasesOpen.push(alias)
    const copy = convert(target, depth, alias.range[0])
    aliasesOpen.pop()
    return { ...copy, offset: alias.range[0] }
  }

  function convertMap(map: YAMLMap.Parsed, depth: number): Located {
    const parts = new Map<string, Located>()
    const written = new Set<string>()
    for (const pair of map.items) {
      const { value: keyValue, offset: keyOffset } = convert(pair.key, depth + 1, map.range[0])
      const name = keyValue instanceof LargeNumber ? keyValue.text : keyValue
      const part = convert(pair.value, depth + 1, keyOffset)
      const key = isScalar(pair.key) ? pair.key.source : String(name)
      if (isOverLimit) break
      if (typeof name === 'object') refuse(keyOffset, `expected a key, found ${describeValue(name)}`)
      else if (written.has(key)) refuse(keyOffset, `the key ${describeValue(key)} is repeated`)
      else if (key === '<<') merge(part, parts)
      else parts.set(key, { ...part, keyOffset })
      written.add(key)
    }
    return {
      value: Object.fromEntries([...parts].map(([key, part]) => [key, part.value])),
      offset: map.range[0],
      parts,
    }
  }

  function merge(sources: Located, into: Map<string, Located>): void {
    for (const source of Array.isArray(sources.value) ? (sources.parts?.values() ?? []) : [sources]) {
      if (!isPlainMap(source.value))
        refuse(source.offset, `expected a map to merge, found ${describeValue(source.value)}`)
      else for (const [key, part] of source.parts ?? []) if (!into.has(key)) into.set(key, part)
    }
  }

  return convert(contents, 0, 0)
}

/** As a number, hex would lose its leading zeros, with `0x` or without, and anything large its last digits. */
function exactValue({ value, source }: Scalar.Parsed, hasLargeNumbers = false): unknown {
  if (typeof value !== 'number') return value
  if (/^0[x\de]/i.test(source)) return source
  if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return value
  const exact = hasLargeNumbers && /^\d+(\.\d+)?(e\+?\d+)?$/i.test(source) && exactNumber(source)
  return typeof exact === 'bigint' ? new LargeNumber(source, exact) : source
}
