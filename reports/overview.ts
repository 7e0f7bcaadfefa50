import { formatDuration } from '../base/duration.ts'
import { type Campaign, runCountOf } from './campaign.ts'
import {
  campaignsOf,
  type Percentiles,
  type Report,
  type ScenarioResult,
  type ShardSet,
  type Verdict,
} from './report.ts'
import { counted } from './text.ts'

// The sentences that every format shares. They are plain text, for each to escape in its own way.

export const MARKS = { pass: '✓', fail: '✗', inconclusive: '?', skipped: '-' }
const SHARDS_NAMED_MAX = 12

/** `2 passed, 1 failed` */
export function tally(countOf: (verdict: Verdict) => number): string {
  const words = [
    ['pass', 'passed'],
    ['fail', 'failed'],
    ['inconclusive', 'inconclusive'],
  ] as const
  return words.flatMap(([verdict, word]) => (countOf(verdict) > 0 ? [`${countOf(verdict)} ${word}`] : [])).join(', ')
}

/** What was run, and how it went. */
export function headlineOf(report: Report): string {
  const written = report.scenarios.filter(({ shrunkFrom }) => shrunkFrom === undefined)
  const campaigns = campaignsOf(report)
  const runsWith = (verdict: Verdict) => campaigns.reduce((sum, { runs }) => sum + runs[verdict], 0)
  const runCount = runsWith('pass') + runsWith('fail') + runsWith('inconclusive')
  const parts = [
    ...(written.length > 0
      ? [
          `${counted(written.length, 'scenario')}: ${tally((verdict) => written.filter((each) => each.verdict === verdict).length)}`,
        ]
      : []),
    ...(campaigns.length > 0 ? [`${counted(runCount, 'fuzz run')}${runCount > 0 ? `: ${tally(runsWith)}` : ''}`] : []),
  ]
  const missing = (report.shardSets ?? []).reduce((sum, { count, indexes }) => sum + count - indexes.length, 0)
  if (missing > 0) parts.push(`${counted(missing, 'shard')} missing`)
  return `${parts.join('; ') || 'nothing was run'}${report.shard ? ` (shard ${report.shard.index}/${report.shard.count})` : ''}`
}

/** Why the report is of less than was asked for. */
export function gapsOf(report: Report): string[] {
  const partial = (report.shardSets ?? []).filter(({ count, indexes }) => indexes.length < count)
  return [
    ...(report.unreported ?? []).map((folder) => `The run in ${folder} ended without a report: see its output.`),
    ...partial.map(missingShards),
    ...(partial.length > 1
      ? ['Shards belong together only if they had the same scenarios and runtime, or for fuzz the same seed.']
      : []),
    ...campaignsOf(report).flatMap((campaign) => {
      if (campaign.isInterrupted) return [`The ${campaign.consensus} campaign was interrupted.`]
      return runCountOf(campaign) === 0 ? [`No run of the ${campaign.consensus} campaign ended.`] : []
    }),
  ]
}

function missingShards({ count, indexes }: ShardSet): string {
  const named: string[] = []
  for (let index = 1; index <= count && named.length < SHARDS_NAMED_MAX; index++)
    if (!indexes.includes(index)) named.push(`${index}/${count}`)
  const rest = count - indexes.length - named.length
  const subject =
    named.length === 1 ? `Shard ${named[0]} is` : `Shards ${named.join(', ')}${rest > 0 ? ` and ${rest} more` : ''} are`
  return `${subject} missing, so this is not the whole run.`
}

export function describeCampaign(campaign: Campaign): string {
  const { consensus, mutant, seed, searchMs, finding } = campaign
  const search = `Fuzzed ${consensus}${mutant ? ` with the mutant ${mutant}` : ''} from seed ${seed}: ${counted(runCountOf(campaign), 'run')} in ${formatDuration(searchMs)}.`
  return finding
    ? `${search} Case ${finding.case} was shrunk from ${counted(finding.stepsDrawn, 'step')} to ${finding.steps}.`
    : search
}

/** Each situation, and how often the campaign got to it. */
export function reachRows({ reached }: Campaign): [string, string][] {
  return Object.entries(reached).map(([name, { runs, count, most }]) => [
    name,
    count === 0 ? 'never' : `${count} in ${counted(runs, 'run')}${most ? `, up to ${most}` : ''}`,
  ])
}

export function phasesOf({ phases = [] }: ScenarioResult): string {
  return phases.map(({ name, wallMs }) => `${name} ${formatDuration(wallMs)}`).join(', ')
}

export const PERFORMANCE_COLUMNS = ['throughput', 'inclusion (p50, p95, p99)', 'propagation (p50, p95, p99)']

/** Empty where there was nothing to measure. */
export function performanceCells({ performance = {} }: ScenarioResult): string[] {
  const { transactionsPerSecond, inclusionMs, propagationMs } = performance
  const ranks = (of?: Percentiles) => (of ? [of.p50, of.p95, of.p99].map(formatDuration).join(', ') : '')
  return [
    transactionsPerSecond === undefined ? '' : `${transactionsPerSecond} tx/s`,
    ranks(inclusionMs),
    ranks(propagationMs),
  ]
}

export const READ_COLUMNS = ['method', 'reads', 'failed', 'p50', 'p95', 'p99']

export function readRows({ performance }: ScenarioResult): string[][] {
  return (performance?.reads ?? []).map(({ method, failed, latencyMs: { count, p50, p95, p99 } }) => [
    method,
    `${count}`,
    `${failed}`,
    ...[p50, p95, p99].map((ms) => `${ms}ms`),
  ])
}
