import { distance } from 'fastest-levenshtein'

const QUOTED_LENGTH_MAX = 48
const CHOICES_SHOWN_MAX = 30

/** A value from a file, as a message names it. */
export function describeValue(value: unknown): string {
  if (value === undefined || value === null) return 'nothing'
  if (Array.isArray(value)) return value.length === 0 ? 'an empty list' : 'a list'
  if (typeof value === 'object') return 'a map'
  if (typeof value !== 'string') return String(value)
  return JSON.stringify(value.length > QUOTED_LENGTH_MAX ? `${value.slice(0, QUOTED_LENGTH_MAX)}…` : value)
}

/** `a, b or c` */
export function listChoices(choices: readonly string[]): string {
  if (choices.length > CHOICES_SHOWN_MAX) return `${choices.slice(0, CHOICES_SHOWN_MAX).join(', ')}, …`
  return choices.length < 2 ? choices.join('') : `${choices.slice(0, -1).join(', ')} or ${choices.at(-1)}`
}

/** The known name that differs from this one in letter case at most. */
export function sameName(name: string, known: readonly string[]): string | undefined {
  return known.includes(name) ? name : known.find((other) => other.toLowerCase() === name.toLowerCase())
}

/** Undefined where even the nearest has too little in common to be what was meant. */
export function nearestName(name: string, known: readonly string[]): string | undefined {
  const written = name.slice(0, QUOTED_LENGTH_MAX).toLowerCase()
  const near = known.flatMap((candidate) => {
    const other = candidate.toLowerCase()
    const edits = slipsBetween(written, other)
    const abbreviates =
      Math.min(written.length, other.length) >= 3 && (other.includes(written) || written.includes(other))
    return abbreviates || edits <= Math.max(written.length, other.length) / 2 ? [{ candidate, edits }] : []
  })
  return near.sort((a, b) => a.edits - b.edits)[0]?.candidate
}

/** The same name in any letter case, or with one slip of the hand. */
export function isSlipOf(written: string, name: string): boolean {
  return slipsBetween(written.toLowerCase(), name.toLowerCase()) <= 1
}

/** Letters typed out of order are one slip, however many edits that makes. */
function slipsBetween(one: string, other: string): number {
  const letters = (text: string) => [...text].sort().join('')
  return Math.min(distance(one, other), letters(one) === letters(other) ? 1 : Infinity)
}

export interface Complaint {
  message: string
  /** A further line, such as what is valid there. */
  hint?: string
}

/** `unknown step "crsh": did you mean "crash"?`, with every valid name as the hint. */
export function unknownName(kind: string, name: string, known: readonly string[]): Complaint {
  const nearest = nearestName(name, known)
  return {
    message: `unknown ${kind} ${describeValue(name)}${nearest ? `: did you mean "${nearest}"?` : ''}`,
    hint: known.length > 0 ? `expected ${listChoices(known)}` : `no ${kind} is allowed here`,
  }
}
