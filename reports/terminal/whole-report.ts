import { changeGroups, summarizeChanges } from '../comparison.ts'
import { describeCampaign, gapsOf, headlineOf, MARKS } from '../overview.ts'
import { type RunRecord, worstFirst } from '../record/run-record.ts'
import { campaignsOf } from '../report.ts'
import { inert } from '../text.ts'
import { COLORS, renderHeadline, renderScenario } from './scenario-result.ts'
import type { Screen } from './screen.ts'

/** A stored report, with the worst last, where a terminal leaves it in sight. */
export function renderWholeReport(record: RunRecord, screen: Screen): string[] {
  const { report } = record
  const { verdict, comparison } = report
  const scenarios = worstFirst(record)
  const changes = (comparison ? changeGroups(comparison) : []).flatMap(({ heading, changes }) =>
    changes.map(({ scenario, note }) => `  ${heading.toLowerCase()}: ${scenario}${note ? ` (${note})` : ''}`),
  )
  const remarks = [
    ...campaignsOf(report).map(describeCampaign),
    ...(comparison ? [summarizeChanges(comparison)] : []),
    ...changes,
    ...gapsOf(report),
  ]
  return [
    ...scenarios.filter(({ result }) => result.verdict === 'pass').map(({ result }) => renderHeadline(result, screen)),
    ...scenarios.flatMap(({ result, runFolder }) =>
      result.verdict === 'pass' ? [] : renderScenario(result, screen, runFolder),
    ),
    '',
    ...remarks.map(inert),
    `${screen.colors[COLORS[verdict]](`${MARKS[verdict]} ${verdict}`)}  ${headlineOf(report)}`,
  ]
}
