import { InputError } from '../../base/errors.ts'
import type { Sighted } from './survey.ts'

const DEFAULT_BLOCKS = 32

/** The blocks that the user has asked for. */
export interface Range {
  from?: number
  to?: number
  follow?: boolean
}

/** A range in the past, for which the heads are not watched. */
export function isHistoric({ to, follow }: Range): boolean {
  return to !== undefined && !follow
}

/** With the height of the highest head. Throws `InputError`. */
export function rangeOf({ from, to, follow }: Range, sighted: Sighted[]): { from: number; to: number; height: number } {
  const height = Math.max(...sighted.map(({ height = 0 }) => height))
  const last = to ?? (follow ? Number.POSITIVE_INFINITY : height)
  const beyond = Math.max(from ?? 0, to ?? 0)
  if (beyond > height && !follow)
    throw new InputError(`the highest head is block ${height}, below block ${beyond}: --follow waits for it`)
  return { from: from ?? Math.max(0, Math.min(last, height) - DEFAULT_BLOCKS + 1), to: last, height }
}
