import { join } from 'node:path'
import { formatDuration } from '../../base/duration.ts'
import { type Campaign, runCountOf } from '../campaign.ts'
import { reachRows, tally } from '../overview.ts'
import { REPORT_FILE, type Report } from '../report.ts'
import { counted, inert } from '../text.ts'
import { COLORS, renderScenario } from './scenario-result.ts'
import type { Screen } from './screen.ts'
import { table } from './table.ts'

/** One line on a campaign that is under way. */
export function renderCampaignProgress(campaign: Campaign): string {
  const { finding, searchMs } = campaign
  if (!finding) return `${counted(runCountOf(campaign), 'run')} in ${formatDuration(searchMs)}, none failed`
  const shrunk = `${finding.stepsDrawn} steps to ${finding.steps} in ${counted(finding.shrinkRuns, 'run')}`
  return `case ${finding.case}: ${finding.cause} objects; shrunk from ${shrunk}`
}

export function renderCampaign(report: Report & { campaign: Campaign }, screen: Screen, folder: string): string[] {
  const { campaign, scenarios, shard, verdict } = report
  const { runs, searchMs, blocks, transactions, finding } = campaign
  const count = runCountOf(campaign)
  const outcome = screen.colors[COLORS[verdict]](tally((each) => runs[each]) || '0 passed')
  const rate = searchMs > 0 ? ` (${((1000 * count) / searchMs).toFixed(1)} a second)` : ''
  return [
    ...scenarios.flatMap((result) => [...renderScenario(result, screen, folder), '']),
    ...(count > 0
      ? [
          `reached, in ${counted(blocks, 'block')} with ${counted(transactions, 'transaction')}:`,
          ...table(reachRows(campaign)),
          '',
        ]
      : []),
    ...(campaign.isInterrupted ? [`interrupted${finding ? ': the repro is the smallest so far' : ''}`] : []),
    ...(campaign.unfinished.length > 0
      ? [`not judged, as the search ended: case ${campaign.unfinished.join(', ')}`]
      : []),
    ...(count === 0 && !campaign.isInterrupted ? ['no run ended in the time given'] : []),
    `${counted(count, 'run')}${shard ? ` of shard ${shard.index}/${shard.count}` : ''} in ${formatDuration(searchMs)}${rate}: ${outcome}`,
    ...(finding ? [inert(renderCampaignProgress(campaign)), inert(`repro: ${join(folder, finding.file)}`)] : []),
    inert(`report: ${join(folder, REPORT_FILE)}`),
  ]
}
