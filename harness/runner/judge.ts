import { type CheckResult, type ScenarioResult, worstVerdict } from '../../reports/report.ts'
import { type Check, runCheck, THREW } from '../checks/check.ts'
import { CHECKS } from '../checks/index.ts'
import type { History } from '../history/history.ts'
import { timeOf } from '../history/time-of.ts'
import type { Scenario } from '../scenario/scenario.ts'
import { allowForGaps } from './gaps.ts'
import type { Played } from './play.ts'

export type Judgement = Pick<ScenarioResult, 'checks' | 'problems'>

/** Runs every check on a history, which must not grow meanwhile. */
export async function judge(
  history: History,
  settings: Scenario['checks'],
  played: Pick<Played, 'problems' | 'unsettled'>,
  all: readonly Check[] = CHECKS,
): Promise<Judgement> {
  const { unsettled } = played
  const problems = played.problems.map((problem) => allowForGaps(problem, history))
  // The harness has lost sight of the nodes, and whatever was made of that says nothing of them.
  if (history.all('missed').length + history.all('host-lost').length > 0)
    return { checks: [], problems: problems.map((problem) => ({ ...problem, verdict: 'inconclusive' })) }
  const checks: CheckResult[] = []
  for (const check of all)
    checks.push(inContext(await runCheck(check, history, settings[check.name]), check.summary, history))
  const isFork = checks.some(({ name, isViolatedAsExpected }) => name === 'agreement' && isViolatedAsExpected)
  if (isFork) return { checks: checks.map((check) => skipIfUnjudged(check, settings[check.name])), problems }
  // A network that did not converge is never a pass, but a check that says why makes this remark redundant.
  const isExplained = worstVerdict([...checks, ...problems]) === 'fail'
  return { checks, problems: unsettled && !isExplained ? [...problems, unsettled] : problems }
}

/** Adds what a reader needs to place an objection: the rule, and the step that the scenario had got to. */
function inContext(result: CheckResult, summary: string, history: History): CheckResult {
  if (result.verdict === 'pass' || result.verdict === 'skipped') return result
  const violations = result.violations.map((violation) => {
    const atMs = timeOf(history, violation) ?? Number.POSITIVE_INFINITY
    const step = history.all('step').findLast((entry) => entry.phase === 'began' && entry.atMs <= atMs)
    return { ...violation, step: step?.text, line: step?.line }
  })
  return { ...result, summary, violations }
}

/** A network whose safety was broken on purpose need not converge, and leaves other checks without their data. */
function skipIfUnjudged(check: CheckResult, setting: Scenario['checks'][string] | undefined): CheckResult {
  if (check.verdict !== 'inconclusive' || check.reason?.startsWith(THREW) || (setting && 'expect' in setting))
    return check
  return { ...check, verdict: 'skipped', reason: `after the expected violation of agreement, ${check.reason}` }
}
