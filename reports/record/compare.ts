import type { Comparison, MovedFigure } from '../comparison.ts'
import { causesOf } from '../objections.ts'
import { type CheckResult, isPartial, labelOf, type Report, type ScenarioResult } from '../report.ts'

interface Gauge {
  figure: string
  unit: string
  read(result: ScenarioResult): number | undefined
  /** A figure has moved once it differs by both of these. */
  shareMin: number
  differenceMin: number
}

const PERCENTILES = [
  ['inclusionMs', 'inclusion'],
  ['propagationMs', 'propagation'],
] as const

const GAUGES: Gauge[] = [
  {
    figure: 'throughput',
    unit: 'tx/s',
    read: (result) => result.performance?.transactionsPerSecond,
    shareMin: 0.1,
    differenceMin: 1,
  },
  ...PERCENTILES.flatMap(([key, name]) =>
    (['p50', 'p95', 'p99'] as const).map((rank) => ({
      figure: `${name} ${rank}`,
      unit: 'ms',
      read: (result: ScenarioResult) => result.performance?.[key]?.[rank],
      shareMin: 0.2,
      differenceMin: 10,
    })),
  ),
  { figure: 'height', unit: 'blocks', read: ({ blocks }) => blocks, shareMin: 0.2, differenceMin: 3 },
  { figure: 'wall time', unit: 'ms', read: ({ wallMs }) => wallMs, shareMin: 0.5, differenceMin: 2000 },
]

export function compare(report: Report, baseline: Report): Comparison {
  const comparison: Comparison = {
    isBaselinePartial: isPartial(baseline) || undefined,
    newlyFailing: [],
    newlyInconclusive: [],
    fixed: [],
    vanished: [],
    added: [],
    noLongerChecked: [],
    moved: [],
  }
  const unmatched = [...baseline.scenarios]
  const befores = new Map<ScenarioResult, ScenarioResult>()
  // Two scenarios can share a name, and a file can move: those that agree in both are paired first.
  for (const needsSameFile of [true, false])
    for (const now of report.scenarios.filter((each) => !befores.has(each))) {
      const index = unmatched.findIndex(
        (each) => isSameScenario(each, now) && (!needsSameFile || each.file === now.file),
      )
      for (const before of index < 0 ? [] : unmatched.splice(index, 1)) befores.set(now, before)
    }
  for (const now of report.scenarios) compareScenario(comparison, now, befores.get(now))
  // They may be in the shard that is missing.
  if (isPartial(report)) return comparison
  // What a campaign once found is no part of a suite, and another seed's passing does not show that it was mended.
  for (const before of unmatched.filter(({ shrunkFrom }) => shrunkFrom === undefined))
    comparison.vanished.push({
      scenario: labelOf(before),
      note: before.verdict === 'fail' ? 'it was failing' : undefined,
    })
  return comparison
}

function isSameScenario(a: ScenarioResult, b: ScenarioResult): boolean {
  return a.name === b.name && a.runtime === b.runtime
}

function compareScenario(comparison: Comparison, now: ScenarioResult, before?: ScenarioResult): void {
  const scenario = labelOf(now)
  const known = before?.verdict === now.verdict ? causesOf(before) : []
  const fresh = causesOf(now).filter((cause) => !known.includes(cause))
  if (fresh.length > 0)
    comparison[now.verdict === 'fail' ? 'newlyFailing' : 'newlyInconclusive'].push({ scenario, note: fresh.join(', ') })
  if (!before) return void (now.verdict === 'pass' && comparison.added.push({ scenario }))

  const guards = ({ verdict, isViolatedAsExpected }: CheckResult) => verdict !== 'skipped' && !isViolatedAsExpected
  const guarding = now.checks.filter(guards).map(({ name }) => name)
  // A run that could not be judged may have got to no check at all.
  const skipped =
    now.checks.length === 0
      ? []
      : before.checks.filter(guards).flatMap(({ name }) => (guarding.includes(name) ? [] : name))
  if (skipped.length > 0) comparison.noLongerChecked.push({ scenario, note: skipped.join(', ') })
  if (now.verdict !== 'pass') return
  if (before.verdict === 'pass') comparison.moved.push(...movedFigures(now, before))
  // Turning off the check that objected mends nothing.
  else if (!causesOf(before).some((cause) => skipped.includes(cause)))
    comparison.fixed.push({ scenario, note: now.seed === before.seed ? undefined : 'with another seed' })
}

function movedFigures(result: ScenarioResult, baseline: ScenarioResult): MovedFigure[] {
  return GAUGES.flatMap(({ figure, unit, read, shareMin, differenceMin }) => {
    const [now, before] = [read(result), read(baseline)]
    if (now === undefined || before === undefined) return []
    if (Math.abs(now - before) < Math.max(differenceMin, shareMin * before)) return []
    return [{ scenario: labelOf(result), figure, unit, before, now, isOtherSeed: result.seed !== baseline.seed }]
  })
}
