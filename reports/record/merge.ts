import { InputError } from '../../base/errors.ts'
import { VERSION } from '../../base/package.ts'
import { addReach, type Campaign } from '../campaign.ts'
import { campaignsOf, REPORT_FORMAT_VERSION, type Report, type ShardSet, worstVerdict } from '../report.ts'
import { findRunFolders, hasReport, readReport } from './read-report.ts'
import { type RunRecord, recordOf } from './run-record.ts'

interface Run {
  folder: string
  report: Report
}

/** One report of all the runs. With a shard missing it is never a pass. Throws `InputError`. */
export function mergeRuns(targets: readonly string[]): RunRecord {
  const folders = findRunFolders(targets)
  const runs = folders.filter(hasReport).map((folder) => ({ folder, report: readReport(folder) }))
  const unreported = [
    ...folders.filter((folder) => !hasReport(folder)),
    ...runs.flatMap(({ report }) => report.unreported ?? []),
  ]
  const shardSets = shardSetsOf(runs)
  const scenarios = runs.flatMap(({ report }) => report.scenarios)
  const campaigns = mergeCampaigns(runs.flatMap(({ report }) => campaignsOf(report)))
  const isWhole = shardSets.every(({ count, indexes }) => indexes.length === count)
  const doubts =
    isWhole && unreported.length === 0 && scenarios.length + campaigns.length > 0
      ? []
      : [{ verdict: 'inconclusive' as const }]
  const parts = runs.map(({ report }) => ({ verdict: report.verdictOfPresent ?? report.verdict }))
  const [only] = runs.length === 1 ? runs : []
  const report: Report = {
    formatVersion: REPORT_FORMAT_VERSION,
    version: [...new Set(runs.map(({ report }) => report.version))].join(', ') || VERSION,
    verdict: worstVerdict([...parts, ...scenarios, ...doubts]),
    verdictOfPresent: isWhole ? undefined : worstVerdict([...parts, ...scenarios]),
    unreported: unreported.length > 0 ? unreported : undefined,
    shardSets: shardSets.length > 0 ? shardSets : undefined,
    ...(campaigns.length > 1 ? { campaigns } : { campaign: campaigns[0] }),
    comparison: only?.report.comparison,
    scenarios,
  }
  return { report, runFolders: runs.flatMap(({ folder, report }) => report.scenarios.map(() => folder)) }
}

/** A run as it was recorded. Throws `InputError` unless the targets name just one. */
export function oneRun(targets: readonly string[]): RunRecord {
  const [folder = '', ...others] = findRunFolders(targets)
  if (others.length > 0) throw new InputError(`expected one run folder, found ${others.length + 1}`)
  return hasReport(folder) ? recordOf(readReport(folder), folder) : mergeRuns(targets)
}

function shardSetsOf(runs: Run[]): ShardSet[] {
  const sets = new Map<string, ShardSet>()
  const holders = new Map<string, string>()
  for (const { folder, report } of runs) {
    const { shard, selection, shardSets = [] } = report
    for (const part of shard ? [{ selection, count: shard.count, indexes: [shard.index] }] : shardSets) {
      const key = `${part.selection} ${part.count}`
      const set = sets.get(key) ?? { ...part, indexes: [] }
      for (const index of part.indexes) {
        const [name, other] = [`shard ${index}/${part.count}`, holders.get(`${key} ${index}`)]
        if (index > part.count) throw new InputError(`${folder} claims to hold ${name}`)
        if (other !== undefined) throw new InputError(`${other} and ${folder} both hold ${name}: leave one out`)
        holders.set(`${key} ${index}`, folder)
      }
      sets.set(key, { ...set, indexes: [...set.indexes, ...part.indexes].sort((a, b) => a - b) })
    }
  }
  return [...sets.values()]
}

function mergeCampaigns(parts: Campaign[]): Campaign[] {
  const campaigns = new Map<string, Campaign>()
  for (const part of parts) {
    const key = `${part.consensus} ${part.seed} ${part.mutant}`
    const sum = campaigns.get(key)
    if (sum) addShard(sum, part)
    else campaigns.set(key, structuredClone(part))
  }
  return [...campaigns.values()]
}

/** Shards search at the same time, and the finding is the one that an undivided campaign would have had. */
function addShard(sum: Campaign, part: Campaign): void {
  for (const verdict of ['pass', 'fail', 'inconclusive'] as const) sum.runs[verdict] += part.runs[verdict]
  sum.unfinished = [...sum.unfinished, ...part.unfinished].sort((a, b) => a - b)
  sum.searchMs = Math.max(sum.searchMs, part.searchMs)
  sum.blocks += part.blocks
  sum.transactions += part.transactions
  for (const [name, count] of Object.entries(part.examined)) sum.examined[name] = (sum.examined[name] ?? 0) + count
  for (const [situation, arisen] of Object.entries(part.reached)) addReach(sum, situation, arisen)
  sum.isInterrupted ||= part.isInterrupted
  if (part.finding && (!sum.finding || part.finding.case < sum.finding.case)) sum.finding = part.finding
}
