import { counted } from './text.ts'

export interface Change {
  scenario: string
  note?: string
}

export interface MovedFigure {
  scenario: string
  figure: string
  unit: string
  before: number
  now: number
  /** The two runs had different seeds, which alone can move a figure. */
  isOtherSeed: boolean
}

/** How a report differs from its baseline. */
export interface Comparison {
  /** It lacks a shard, so what looks new may not be. */
  isBaselinePartial?: boolean
  newlyFailing: Change[]
  newlyInconclusive: Change[]
  fixed: Change[]
  vanished: Change[]
  added: Change[]
  /** Checks that gave a verdict, and are now skipped. */
  noLongerChecked: Change[]
  moved: MovedFigure[]
}

/** The groups that have something in them, the most urgent first. */
export function changeGroups(comparison: Comparison): { heading: string; changes: Change[] }[] {
  const moved = comparison.moved.map(({ scenario, figure, unit, before, now, isOtherSeed }) => ({
    scenario,
    note: `${figure} from ${before} to ${now} ${unit}${isOtherSeed ? ', with another seed' : ''}`,
  }))
  return [
    { heading: 'Newly failing', changes: comparison.newlyFailing },
    { heading: 'Newly inconclusive', changes: comparison.newlyInconclusive },
    { heading: 'Fixed', changes: comparison.fixed },
    { heading: 'Vanished', changes: comparison.vanished },
    { heading: 'No longer checked', changes: comparison.noLongerChecked },
    { heading: 'New', changes: comparison.added },
    { heading: 'Figures that moved', changes: moved },
  ].filter(({ changes }) => changes.length > 0)
}

export function summarizeChanges(comparison: Comparison): string {
  const groups = changeGroups({ ...comparison, moved: [] })
  const parts = groups.map(({ heading, changes }) => `${changes.length} ${heading.toLowerCase()}`)
  if (comparison.moved.length > 0) parts.push(`${counted(comparison.moved.length, 'figure')} moved`)
  return `Against the baseline${comparison.isBaselinePartial ? ', which lacks a shard' : ''}: ${parts.join(', ') || 'no change'}.`
}
