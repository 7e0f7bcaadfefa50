import { causesOf } from '../../reports/objections.ts'
import type { ScenarioResult } from '../../reports/report.ts'
import type { ScenarioData } from './scenario-data.ts'

/** A scenario that does not pass, and what says so. */
export interface Finding {
  data: ScenarioData
  result: ScenarioResult
  cause: string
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
