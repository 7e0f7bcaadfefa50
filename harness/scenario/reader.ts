import type { z } from 'zod'
import { InputError } from '../../base/errors.ts'
import { locate, type Mistake } from '../../base/excerpt.ts'
import { type Complaint, describeValue, listChoices, sameName, unknownName } from '../../base/wording.ts'
import { isPlainMap, type Path, readDocument, type YamlDocument } from '../../base/yaml/document.ts'
import { type Flaw, findFlaws } from './flaws.ts'

export const SCENARIO_MEBIBYTES_MAX = 2
const MISTAKES_SHOWN_MAX = 20
/** Each pass can uncover the keys of one more level. */
const RESPELLING_PASSES_MAX = 8

/** Checks the parts of one YAML file against schemas, and gathers its mistakes so that they are reported together. */
export class Reader {
  readonly #text: string
  readonly #file: string
  readonly #document: YamlDocument
  readonly #mistakes: Mistake[]
  readonly #lineStarts: number[]

  /** Throws if the text is not sound YAML. */
  constructor(text: string, file: string) {
    this.#text = text
    this.#file = file
    this.#document = readDocument(text, { mebibytesMax: SCENARIO_MEBIBYTES_MAX })
    this.#mistakes = [...this.#document.mistakes]
    this.#lineStarts = [0, ...Array.from(text.matchAll(/\n/g), ({ index }) => index + 1)]
    this.throwMistakes()
  }

  get data(): unknown {
    return this.#document.data
  }

  lineOf(path: Path): number {
    const offset = this.#document.offsetOf(path)
    return this.#lineStarts.findLastIndex((start) => start <= offset) + 1
  }

  complain(path: Path, complaint: Complaint, part: 'key' | 'value' = 'value'): void {
    this.#mistakes.push({ offset: this.#document.offsetOf(path, part), ...complaint })
  }

  /**
   * Undefined if `input`, which stands at `path`, has mistakes; `hint` goes with those that have none of their own.
   * A key in another letter case is no mistake: it is respelt in `input` itself.
   */
  check<T>(schema: z.ZodType<T>, input: unknown, path: Path, hint?: string): { data: T } | undefined {
    let result = findFlaws(schema, input)
    for (let pass = 0; pass < RESPELLING_PASSES_MAX && 'flaws' in result; pass++) {
      if (result.flaws.filter(respell).length === 0) break
      result = findFlaws(schema, input)
    }
    if ('data' in result) return result
    for (const flaw of result.flaws) {
      const complaint = wordFlaw(flaw, [...path, ...flaw.path])
      const place = [...path, ...flaw.path, ...('key' in flaw ? [flaw.key] : [])]
      this.complain(
        place,
        { message: complaint.message, hint: complaint.hint ?? hint },
        'key' in flaw ? 'key' : 'value',
      )
    }
    return undefined
  }

  throwMistakes(): void {
    // What an anchor holds is checked once for each alias of it.
    const distinct = new Map(this.#mistakes.map((mistake) => [`${mistake.offset} ${mistake.message}`, mistake]))
    const mistakes = [...distinct.values()].sort((a, b) => a.offset - b.offset)
    const [first, ...others] = mistakes.slice(0, MISTAKES_SHOWN_MAX).map(({ offset, message, hint }) => {
      const { line, column, excerpt } = locate(this.#text, offset)
      return {
        heading: `${this.#file}:${line}:${column}: ${message}`,
        lines: [...excerpt, ...(hint ? hint.split('\n') : [])],
      }
    })
    if (!first) return
    if (others.length === 0) throw new InputError(first.heading, { details: first.lines })
    const details = [first, ...others].flatMap(({ heading, lines }) => [heading, ...lines.map((line) => `  ${line}`)])
    if (mistakes.length > MISTAKES_SHOWN_MAX) details.push(`and ${mistakes.length - MISTAKES_SHOWN_MAX} more`)
    throw new InputError(`${this.#file} has ${mistakes.length} mistakes`, { details })
  }
}

/** Whether the flaw was only a key's letter case, and is now mended. */
function respell(flaw: Flaw): boolean {
  if (flaw.kind !== 'unknown key' || !isPlainMap(flaw.holder)) return false
  const { holder, key } = flaw
  const proper = sameName(key, flaw.known)
  if (proper === undefined || proper in holder) return false
  // Every key is set anew, so that their order stays.
  for (const [name, value] of Object.entries(holder)) {
    delete holder[name]
    Object.defineProperty(holder, name === key ? proper : name, {
      value,
      enumerable: true,
      writable: true,
      configurable: true,
    })
  }
  return true
}

function wordFlaw(flaw: Flaw, path: Path): Complaint {
  const subject = path.findLast((key) => typeof key === 'string') ?? 'value'
  switch (flaw.kind) {
    case 'unknown key': {
      const twin = sameName(flaw.key, flaw.known)
      if (twin) return { message: `the key "${twin}" is repeated, as ${describeValue(flaw.key)}` }
      return unknownName('key', flaw.key, flaw.known)
    }
    case 'stray key':
      return { message: `"${flaw.key}" does not go with the other keys of ${subject}` }
    case 'missing key': {
      const expected = flaw.expected.length > 0 ? `: expected ${listChoices(flaw.expected)}` : ''
      return { message: `missing key ${listChoices(flaw.keys.map((key) => `"${key}"`))}${expected}` }
    }
    case 'unknown value':
      return unknownName(subject, flaw.input, flaw.known)
    case 'mismatch':
      return { message: `expected ${listChoices(flaw.expected)}, found ${describeValue(flaw.input)}` }
    case 'other':
      return flaw
  }
}
