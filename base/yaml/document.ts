import { type Alias, isAlias, isMap, isScalar, isSeq, type ParsedNode, type Scalar, type YAMLMap } from 'yaml'
import { describeValue, sameName, unknownName } from '../wording.ts'
import { DEPTH_MAX, type Mistake, parseYaml } from './syntax.ts'

/** Of the data with every alias written out: its text, and `VALUE_SIZE` for each value. */
const EXPANDED_SIZE_MAX = 2 * 1024 * 1024
const VALUE_SIZE = 8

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
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

export function readDocument(text: string): YamlDocument {
  const { contents, mistake } = parseYaml(text)
  const mistakes = mistake ? [mistake] : []
  const root = expand(contents, mistakes)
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

function expand(contents: ParsedNode | null, mistakes: Mistake[]): Located {
  const anchors = new Map<string, ParsedNode>()
  const targets = new Map<Alias, ParsedNode>()
  const aliasesOpen: Alias.Parsed[] = []
  let size = 0
  let isOverLimit = false

  function refuse(offset: number, message: string, hint?: string): Located {
    mistakes.push({ offset, message, hint })
    return { value: null, offset }
  }

  function convert(node: ParsedNode | null, depth: number, offsetIfEmpty: number): Located {
    if (node === null || isOverLimit) return { value: null, offset: offsetIfEmpty }
    const offset = node.range[0]
    size += VALUE_SIZE + (isScalar(node) ? node.source.length : 0)
    if (depth > DEPTH_MAX || size > EXPANDED_SIZE_MAX) {
      isOverLimit = true
      const excess =
        depth > DEPTH_MAX ? `nested deeper than ${DEPTH_MAX} levels` : 'more than the limit of 2 MiB of data'
      const [alias] = aliasesOpen
      return alias ? refuse(alias.range[0], `${excess}, with every alias written out`) : refuse(offset, excess)
    }
    if (isAlias(node)) return follow(node, depth)
    if (node.anchor && aliasesOpen.length === 0) anchors.set(node.anchor, node)
    if (isMap(node)) return convertMap(node, depth)
    if (!isSeq(node)) return { value: exactValue(node), offset }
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
      const { value: name, offset: keyOffset } = convert(pair.key, depth + 1, map.range[0])
      const part = convert(pair.value, depth + 1, keyOffset)
      const key = String(name)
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

/** As a number, hex would lose its leading zeros, and anything large its last digits. */
function exactValue({ value, source }: Scalar.Parsed): unknown {
  if (typeof value !== 'number') return value
  return source.startsWith('0x') || !(Math.abs(value) <= Number.MAX_SAFE_INTEGER) ? source : value
}
