import { formatDuration } from '../../base/duration.ts'
import { type Comparison, changeGroups } from '../comparison.ts'
import { causesOf } from '../objections.ts'
import { PERFORMANCE_COLUMNS, performanceCells, phasesOf, READ_COLUMNS, reachRows, readRows } from '../overview.ts'
import { campaignsOf, type Report, type ScenarioResult } from '../report.ts'
import { ICONS } from './failure.ts'
import { code, folded, prose, table, title } from './syntax.ts'

export function scenarioTable(results: readonly ScenarioResult[]): string {
  const rows = results.map((result) => {
    const { verdict, name, runtime, mutant, seed, checks, blocks, transactions, wallMs } = result
    const passed = checks.filter((check) => check.verdict === 'pass').length
    return [
      `${ICONS[verdict]} ${verdict}`,
      title(name),
      verdict === 'pass' ? `${passed} passed` : `**${prose(causesOf(result).join(', ') || verdict)}**`,
      prose(mutant ? `${runtime}, mutant ${mutant}` : runtime),
      // As code, or a long one could be taken for a commit.
      code(`${seed}`),
      `${blocks}`,
      `${transactions}`,
      formatDuration(wallMs),
    ]
  })
  return table(['verdict', 'scenario', 'checks', 'runtime', 'seed', 'blocks', 'txs', 'time'], rows)
}

export function changeLists(comparison: Comparison, countMax: number): string[] {
  return changeGroups(comparison).map(({ heading, changes }) => {
    const items = changes
      .slice(0, countMax)
      .map(({ scenario, note }) => `- ${heading}: ${title(scenario)}${note ? ` (${prose(note)})` : ''}`)
    return [...items, ...(changes.length > countMax ? [`- … and ${changes.length - countMax} more`] : [])].join('\n')
  })
}

/** Versions, timings and what a campaign reached. */
export function foldedFigures(report: Report): string[] {
  const { scenarios, version } = report
  const clients = new Set(scenarios.flatMap(({ clients = [] }) => clients.map((client) => client.version)))
  const rows = scenarios.map((result) => [
    title(result.name),
    ...[phasesOf(result), ...performanceCells(result)].map(prose),
  ])
  const reads = scenarios.flatMap((result) => readRows(result).map((row) => [title(result.name), ...row.map(prose)]))
  return [
    folded('Clients, timings and performance', [
      `Run by chainquake ${code(version)}.${clients.size > 0 ? ` Clients: ${[...clients].map(code).join(', ')}.` : ''}`,
      ...(rows.length > 0 ? [table(['scenario', 'wall time by phase', ...PERFORMANCE_COLUMNS], rows)] : []),
      ...(reads.length > 0 ? [table(['scenario', ...READ_COLUMNS], reads)] : []),
      ...(scenarios.some(({ runtime }) => runtime === 'sim')
        ? ['Under `sim`, throughput and latencies are in simulated time.']
        : []),
    ]),
    ...campaignsOf(report).map((campaign) =>
      folded('What the fuzzer reached', [
        table(
          [`under ${prose(campaign.consensus)}`, 'times'],
          reachRows(campaign).map((row) => row.map(prose)),
        ),
      ]),
    ),
  ]
}
