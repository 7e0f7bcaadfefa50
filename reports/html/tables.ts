import { formatDuration } from '../../base/duration.ts'
import { type Markup, markup } from '../markup.ts'
import { examinedBy, figuresOf } from '../objections.ts'
import { MARKS, PERFORMANCE_COLUMNS, performanceCells, phasesOf, readRows } from '../overview.ts'
import type { CheckResult, ScenarioResult } from '../report.ts'
import { counted } from '../text.ts'

export function badge(verdict: CheckResult['verdict']): Markup {
  return markup`<span class="badge ${verdict}">${MARKS[verdict]} ${verdict}</span>`
}

export function table(columns: readonly string[], rows: readonly (Markup | string | number)[][]): Markup {
  const body = rows.map((row) => markup`<tr>${row.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`)
  return markup`<div class="scroll"><table><thead><tr>${columns.map((column) => markup`<th>${column}</th>`)}</tr></thead><tbody>${body}</tbody></table></div>`
}

export function checksTable(checks: readonly CheckResult[]): Markup {
  const order = ['fail', 'inconclusive', 'pass', 'skipped']
  const rows = checks
    .toSorted((a, b) => order.indexOf(a.verdict) - order.indexOf(b.verdict))
    .map((check) => {
      const { name, verdict, reason, violationCount, isViolatedAsExpected } = check
      const violations =
        violationCount > 0
          ? [`${counted(violationCount, 'violation')}${isViolatedAsExpected ? ', as expected' : ''}`]
          : []
      return [
        badge(verdict),
        name,
        verdict === 'skipped' ? '' : examinedBy(check),
        [...violations, ...(reason ? [reason] : []), ...figuresOf(check)].join(', '),
      ]
    })
  return table(['verdict', 'check', 'examined', ''], rows)
}

export function figuresTable(result: ScenarioResult): Markup {
  const { clients = [], simulatedMs, fingerprint = '' } = result
  const measured = performanceCells(result)
  const rows = [
    ...clients.map(({ version, nodes }) => ['client', `${version} on ${nodes.join(', ')}`]),
    ['wall time by phase', phasesOf(result)],
    ['simulated time', simulatedMs === undefined ? '' : formatDuration(simulatedMs)],
    ...PERFORMANCE_COLUMNS.map((column, index) => [column, measured[index] ?? '']),
    ...readRows(result).map(([method = '', reads, failed, ...ranks]) => [
      `${method} (p50, p95, p99)`,
      `${ranks.join(', ')}; ${failed} of ${reads} failed`,
    ]),
    ['fingerprint', fingerprint],
  ]
  return table(
    [],
    rows.filter(([, value]) => value),
  )
}
