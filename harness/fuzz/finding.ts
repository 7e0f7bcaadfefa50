import type { ScenarioResult } from '../../reports/report.ts'
import type { ScenarioData } from './scenario-data.ts'

/** A scenario that does not pass, and what says so. */
export interface Finding {
  data: ScenarioData
  result: ScenarioResult
  cause: string
}

/** What stands against a result with its verdict: checks by their names, then steps, then the run as a whole. */
export function causesOf({ verdict, checks, problems }: ScenarioResult): string[] {
  return [
    ...checks.filter((check) => check.verdict === verdict).map(({ name }) => name),
    ...problems
      .filter((problem) => problem.verdict === verdict)
      .map(({ step, node }) => (step ? `the step ${step.split(':')[0]}` : node ? 'a node that died' : 'the run')),
  ]
}

export function findingOf(data: ScenarioData, result: ScenarioResult): Finding | undefined {
  const [cause] = result.verdict === 'pass' ? [] : causesOf(result)
  return cause === undefined ? undefined : { data, result, cause }
}

/** A step that can no longer be done would be as much in the way of a client that has been mended. */
export function isSameAs(finding: Finding, result: ScenarioResult): boolean {
  const hasIdleStep = ({ problems }: ScenarioResult) =>
    problems.some(({ step, verdict }) => step !== undefined && verdict === 'inconclusive')
  return (
    result.verdict === finding.result.verdict &&
    causesOf(result).includes(finding.cause) &&
    (hasIdleStep(finding.result) || !hasIdleStep(result))
  )
}
