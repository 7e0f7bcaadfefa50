import { join } from 'node:path'
import { formatDuration } from '../../base/duration.ts'
import type { Report, Verdict } from '../report.ts'
import { renderHeadline } from './scenario-result.ts'
import { counted, inert, type Screen } from './screen.ts'

const OUTCOMES: [Verdict, string][] = [
  ['pass', 'passed'],
  ['fail', 'failed'],
  ['inconclusive', 'inconclusive'],
]

/** The closing lines. Among several scenarios, they name again those that did not pass. */
export function renderSummary(report: Report, screen: Screen, run: { folder: string; wallMs: number }): string[] {
  const { scenarios, shard, verdict } = report
  const tally = OUTCOMES.flatMap(([outcome, word]) => {
    const count = scenarios.filter((result) => result.verdict === outcome).length
    return count > 0 ? [`${count} ${word}`] : []
  })
  const color = screen.colors[({ pass: 'green', fail: 'red', inconclusive: 'yellow' } as const)[verdict]]
  const scope = `${counted(scenarios.length, 'scenario')}${shard ? ` of shard ${shard.index}/${shard.count}` : ''}`
  const troubled = scenarios.length > 1 ? scenarios.filter((result) => result.verdict !== 'pass') : []
  return [
    ...troubled.map((result) => renderHeadline(result, screen)),
    `${scope} in ${formatDuration(run.wallMs)}: ${color(tally.join(', '))}`,
    inert(`report: ${join(run.folder, 'report.json')}`),
  ]
}
