import type { z } from 'zod'
import { describeValue, nearestName, sameName } from '../../base/wording.ts'
import { isPlainMap, type Path } from '../../base/yaml/document.ts'

type Issue = z.core.$ZodIssue

/** What a schema holds against its input, in the terms of the one who wrote that input. */
export type Flaw = { path: Path } & (
  | { kind: 'unknown key'; key: string; known: string[]; holder: unknown }
  | { kind: 'stray key'; key: string }
  | { kind: 'missing key'; keys: string[]; expected: string[] }
  | { kind: 'unknown value'; input: string; known: string[] }
  | { kind: 'mismatch'; input: unknown; expected: string[] }
  | { kind: 'other'; message: string; hint?: string }
)

/** Stands for the message of an issue whose schema has none of its own. */
const UNWORDED = '\0'

const TYPE_WORDS: Record<string, string> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  bigint: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  tuple: 'a list',
  object: 'a map',
  record: 'a map',
  undefined: 'nothing',
  void: 'nothing',
  null: 'nothing',
  nonoptional: 'a value',
}

/** A finished issue has lost its schema, but it keeps the same list of keys. */
const knownKeys = new WeakMap<string[], string[]>()

export function findFlaws<T>(schema: z.ZodType<T>, input: unknown): { data: T } | { flaws: Flaw[] } {
  const result = schema.safeParse(input, {
    reportInput: true,
    error(issue) {
      const definition = issue.inst?._zod.def
      if (issue.code === 'unrecognized_keys' && definition && 'shape' in definition && isPlainMap(definition.shape))
        knownKeys.set(issue.keys, Object.keys(definition.shape))
      return UNWORDED
    },
  })
  return result.success ? { data: result.data } : { flaws: flawsOf(result.error.issues, []) }
}

function flawsOf(issues: readonly Issue[], base: Path): Flaw[] {
  const flaws = issues.flatMap((issue) => {
    const found = translate(issue, [...base, ...issue.path])
    const key = issue.path.at(-1)
    if (issue.input !== undefined || typeof key !== 'string' || issue.code === 'custom') return found
    return [missingKey([...base, ...issue.path.slice(0, -1)], key, found.flatMap(expectedBy))]
  })
  // A misspelt key is one mistake: it is not also a missing one, nor the breach of a rule about its map.
  const doubted = flaws.flatMap((flaw) => (flaw.kind === 'unknown key' ? [flaw.path.join()] : []))
  const meant = flaws.flatMap((flaw) =>
    flaw.kind === 'unknown key' ? [[...flaw.path, nearestName(flaw.key, flaw.known)].join()] : [],
  )
  return flaws.filter((flaw) => {
    if (flaw.kind === 'missing key') return !meant.includes([...flaw.path, ...flaw.keys].join())
    return flaw.kind !== 'other' || !doubted.includes(flaw.path.join())
  })
}

function translate(issue: Issue, path: Path): Flaw[] {
  const { input } = issue
  const mismatch = (...expected: string[]): Flaw[] => [{ kind: 'mismatch', path, input, expected }]
  if (issue.code === 'unrecognized_keys')
    return issue.keys.map((key) => ({
      kind: 'unknown key',
      path,
      key,
      known: knownKeys.get(issue.keys) ?? [],
      holder: input,
    }))
  if (issue.message !== UNWORDED) {
    const hint = issue.code === 'custom' ? issue.params?.hint : undefined
    const [, expected] = /^expected (.*?)(?:, found .*)?$/s.exec(issue.message) ?? []
    const isAboutInput = issue.code !== 'custom' || typeof input !== 'object' || issue.message.includes(', found ')
    return expected && isAboutInput ? mismatch(expected) : [{ kind: 'other', path, message: issue.message, hint }]
  }
  switch (issue.code) {
    case 'invalid_type':
      return mismatch(TYPE_WORDS[issue.expected] ?? issue.expected)
    case 'invalid_value':
      return [notAmong(issue.values, input, path)]
    case 'invalid_format':
      return mismatch(issue.pattern ? `text that matches ${issue.pattern}` : `text in the format ${issue.format}`)
    case 'too_small':
      return [outOfRange(issue.inclusive === false ? 'more than' : 'at least', issue.minimum, input, path)]
    case 'too_big':
      return [outOfRange(issue.inclusive === false ? 'less than' : 'at most', issue.maximum, input, path)]
    case 'invalid_key':
    case 'invalid_element':
      return flawsOf(issue.issues, path)
    case 'invalid_union':
      if (issue.errors.length > 0)
        return branchMeant(
          issue.errors.map((issues) => flawsOf(issues, path)),
          input,
          path,
        )
      if ('options' in issue && issue.options && isPlainMap(input))
        return [badDiscriminator(issue.options, input, path)]
      break
  }
  return [{ kind: 'other', path, message: `${describeValue(input)} is not valid here` }]
}

function missingKey(path: Path, key: string, expected: string[]): Flaw {
  return { kind: 'missing key', path, keys: [key], expected }
}

function notAmong(values: readonly unknown[], input: unknown, path: Path): Flaw {
  const known = values.filter((value) => value !== undefined).map(String)
  const isName = typeof input === 'string' && values.some((value) => typeof value === 'string')
  return isName ? { kind: 'unknown value', path, input, known } : { kind: 'mismatch', path, input, expected: known }
}

function outOfRange(relation: string, bound: number | bigint, input: unknown, path: Path): Flaw {
  const unit = Array.isArray(input) ? ' item' : typeof input === 'string' ? ' character' : ''
  const found = Array.isArray(input) || typeof input === 'string' ? input.length : describeValue(input)
  const message = `expected ${relation} ${bound}${unit}${unit && bound !== 1 ? 's' : ''}, found ${found}`
  return { kind: 'other', path, message }
}

function badDiscriminator(options: readonly unknown[], holder: Record<string, unknown>, path: Path): Flaw {
  const key = String(path.at(-1))
  if (key in holder) return notAmong(options, holder[key], path)
  const written = nearestName(key, Object.keys(holder))
  if (written === undefined) return missingKey(path.slice(0, -1), key, options.map(String))
  return { kind: 'unknown key', path: path.slice(0, -1), key: written, known: [key], holder }
}

function expectedBy(flaw: Flaw): string[] {
  if (flaw.kind === 'unknown value') return flaw.known
  return flaw.kind === 'mismatch' ? flaw.expected : []
}

/** Of the branches of a union, the one that the input comes closest to. */
function branchMeant(branches: Flaw[][], input: unknown, path: Path): Flaw[] {
  const isUnrelated = (flaw: Flaw) =>
    flaw.path.length === path.length &&
    (flaw.kind === 'mismatch' || (flaw.kind === 'unknown value' && !nearestName(flaw.input, flaw.known)))
  const related = branches.filter((flaws) => !flaws.some(isUnrelated))
  if (related.length === 0)
    return [{ kind: 'mismatch', path, input, expected: [...new Set(branches.flat().flatMap(expectedBy))] }]

  const distances = related.map((flaws) => flaws.reduce((sum, flaw) => sum + distanceOf(flaw), 0))
  const [closest = [], ...tied] = related.filter((_, index) => distances[index] === Math.min(...distances))
  const isHere = (flaw: Flaw) => flaw.path.length === path.length
  const rivals = tied.flat().filter(isHere)
  return closest.map((flaw) => {
    if (!isHere(flaw)) return flaw
    if (flaw.kind === 'missing key' && closest.length === 1) {
      const keys = new Set([flaw, ...rivals].flatMap((other) => (other.kind === 'missing key' ? other.keys : [])))
      return keys.size > 1 ? { ...flaw, keys: [...keys], expected: [] } : flaw
    }
    if (flaw.kind !== 'unknown key') return flaw
    const refusals = related.map((flaws) =>
      flaws.find((other) => other.kind === 'unknown key' && other.key === flaw.key),
    )
    if (refusals.includes(undefined) && !sameName(flaw.key, flaw.known))
      return { kind: 'stray key', path, key: flaw.key }
    const known = [flaw, ...rivals].flatMap((other) => (other.kind === 'unknown key' ? other.known : []))
    return { ...flaw, known: [...new Set(known)] }
  })
}

/** Keys say more about what was meant than values do. */
function distanceOf(flaw: Flaw): number {
  if (flaw.kind !== 'unknown key') return flaw.kind === 'missing key' ? 2 : 1
  if (sameName(flaw.key, flaw.known)) return 0
  return nearestName(flaw.key, flaw.known) ? 3 : 10
}
