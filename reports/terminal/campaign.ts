import { join } from 'node:path'
import { formatDuration } from '../../base/duration.ts'
import type { Campaign } from '../campaign.ts'
import type { Report } from '../report.ts'
import { renderScenario } from './scenario-result.ts'
import { counted, inert, type Screen } from './screen.ts'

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
  const tally = [
    `${runs.pass} passed`,
    ...(runs.fail ? [`${runs.fail} failed`] : []),
    ...(runs.inconclusive ? [`${runs.inconclusive} inconclusive`] : []),
  ]
  const color = screen.colors[({ pass: 'green', fail: 'red', inconclusive: 'yellow' } as const)[verdict]]
  const rate = searchMs > 0 ? ` (${((1000 * count) / searchMs).toFixed(1)} a second)` : ''
  return [
    ...scenarios.flatMap((result) => [...renderScenario(result, screen, folder), '']),
    ...(count > 0
      ? [
          `reached, in ${counted(blocks, 'block')} with ${counted(transactions, 'transaction')}:`,
          ...reachLines(campaign),
          '',
        ]
      : []),
    ...(campaign.isInterrupted ? [`interrupted${finding ? ': the repro is the smallest so far' : ''}`] : []),
    ...(campaign.unfinished.length > 0
      ? [`not judged, as the search ended: case ${campaign.unfinished.join(', ')}`]
      : []),
    ...(count === 0 && !campaign.isInterrupted ? ['no run ended in the time given'] : []),
    `${counted(count, 'run')}${shard ? ` of shard ${shard.index}/${shard.count}` : ''} in ${formatDuration(searchMs)}${rate}: ${color(tally.join(', '))}`,
    ...(finding ? [inert(renderCampaignProgress(campaign)), inert(`repro: ${join(folder, finding.file)}`)] : []),
    inert(`report: ${join(folder, 'report.json')}`),
  ]
}

function reachLines({ reached }: Campaign): string[] {
  const width = Math.max(...Object.keys(reached).map((name) => name.length))
  return Object.entries(reached).map(([name, { runs, count, most }]) => {
    const facts = count === 0 ? 'never' : `${count} in ${counted(runs, 'run')}${most ? `, up to ${most}` : ''}`
    return `  ${name.padEnd(width)}  ${facts}`
  })
}

function runCountOf({ runs }: Campaign): number {
  return runs.pass + runs.fail + runs.inconclusive
}
