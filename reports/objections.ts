import { formatDuration } from '../base/duration.ts'
import type { CheckResult, ScenarioResult, Violation } from './report.ts'

/** One reason why a scenario does not pass, be it a check or a problem. */
export interface Objection {
  /** The name of the check, or else what is at fault. */
  cause: string
  verdict: 'fail' | 'inconclusive'
  check?: CheckResult
  /** At least one. */
  violations: Violation[]
}

/** Failures first, and among them the earliest, since later ones often follow from it. */
export function objectionsOf(result: ScenarioResult): Objection[] {
  const timeOf = ({ violations: [first] }: Objection) => first?.atMs ?? Number.MAX_SAFE_INTEGER
  const rankOf = ({ verdict }: Objection) => Number(verdict !== 'fail')
  return inReportOrder(result).sort((a, b) => rankOf(a) - rankOf(b) || timeOf(a) - timeOf(b))
}

/** What stands against a result with its verdict: checks by their names, then steps, then the run as a whole. */
export function causesOf(result: ScenarioResult): string[] {
  return [
    ...new Set(inReportOrder(result).flatMap(({ verdict, cause }) => (verdict === result.verdict ? [cause] : []))),
  ]
}

function inReportOrder({ checks, problems }: ScenarioResult): Objection[] {
  return [
    ...checks.flatMap((check) => {
      const { name, verdict, violations, reason = '' } = check
      if (verdict !== 'fail' && verdict !== 'inconclusive') return []
      return [{ cause: name, verdict, check, violations: violations.length > 0 ? violations : [{ message: reason }] }]
    }),
    ...problems.map((problem) => ({ cause: causeOf(problem), verdict: problem.verdict, violations: [problem] })),
  ]
}

function causeOf({ step, node }: Violation): string {
  if (step) return `the step ${step.split(':')[0]}`
  return node ? 'a node that died' : 'the run'
}

/** `node v2, block 41, at 20.512s`, or as much of that as is known. */
export function placeOf({ node, block, atMs }: Violation): string {
  return [
    ...(node === undefined ? [] : [`node ${node}`]),
    ...(block === undefined ? [] : [`block ${block}`]),
    ...(atMs === undefined ? [] : [`at ${formatDuration(atMs)}`]),
  ].join(', ')
}

export function violationLines({ message, details = [], atMs }: Violation): string[] {
  const when = atMs === undefined ? '' : ` (at ${formatDuration(atMs)})`
  return [`${message}${when}`, ...details.map((line) => `  ${line}`)]
}

export function examinedBy({ examined, unit }: CheckResult): string {
  return `${examined} ${examined === 1 ? unit.replace(/(?<=ss)es\b|s\b/, '') : unit}`
}

export function figuresOf({ figures = [] }: CheckResult): string[] {
  return figures.map(({ name, value, unit = '' }) => `${value}${unit} ${name}`)
}

/** ` (outage.yaml:7)`. The line is that of the user's file, which the copy in the run folder need not keep. */
export function lineOf({ line }: Violation, { file }: ScenarioResult): string {
  return line && file ? ` (${file.split(/[/\\]/).at(-1)}:${line})` : ''
}
