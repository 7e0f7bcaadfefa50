import { join } from 'node:path'
import { formatDuration } from '../../base/duration.ts'
import { tally } from '../overview.ts'
import { REPORT_FILE, type Report } from '../report.ts'
import { counted, inert } from '../text.ts'
import { COLORS, renderHeadline } from './scenario-result.ts'
import type { Screen } from './screen.ts'

/** The closing lines. Among several scenarios, they name again those that did not pass. */
export function renderSummary(report: Report, screen: Screen, run: { folder: string; wallMs: number }): string[] {
  const { scenarios, shard, verdict } = report
  const outcome = tally((each) => scenarios.filter((result) => result.verdict === each).length)
  const scope = `${counted(scenarios.length, 'scenario')}${shard ? ` of shard ${shard.index}/${shard.count}` : ''}`
  const troubled = scenarios.length > 1 ? scenarios.filter((result) => result.verdict !== 'pass') : []
  return [
    ...troubled.map((result) => renderHeadline(result, screen)),
    `${scope} in ${formatDuration(run.wallMs)}: ${screen.colors[COLORS[verdict]](outcome)}`,
    inert(`report: ${join(run.folder, REPORT_FILE)}`),
  ]
}
