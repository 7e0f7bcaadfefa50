import type { z } from 'zod'
import { messageOf } from '../../base/errors.ts'
import type { CheckResult, Figure, Violation } from '../../reports/report.ts'
import type { History } from '../history/history.ts'

const VIOLATIONS_KEPT_MAX = 20
export const THREW = 'the check threw'

export interface Findings {
  /** The scenario goes beyond what the protocol promises on purpose, so that is no excuse. */
  readonly expectsViolation: boolean
  examine(count?: number): void
  violation(message: string, where?: Omit<Violation, 'message'>): void
  /** Data that should be there is not. A violation still outweighs this. */
  inconclusive(reason: string): void
  /** Why there was nothing to examine. Without it, having examined nothing is inconclusive. */
  notApplicable(reason: string): void
  /** Something that it counted or measured on the way, for the report. */
  figure(figure: Figure): void
}

export interface Check<Options extends z.ZodObject = z.ZodObject> {
  name: string
  /** What it guards, in one sentence. */
  summary: string
  /** What it examines, in the plural. */
  unit: string
  /** It runs only in a scenario that names it under `checks:`. */
  isOptIn?: boolean
  /** What a scenario can tune under `checks:`. Every key is optional. */
  options?: Options
  judge(history: History, findings: Findings, options: Partial<z.output<Options>>): void | Promise<void>
}

export function defineCheck<Options extends z.ZodObject>(check: Check<Options>): Check<Options> {
  return check
}

/** `setting` is what the scenario says of the check: false, or its parsed options. */
export async function runCheck(
  check: Check,
  history: History,
  setting?: false | Record<string, unknown>,
): Promise<CheckResult> {
  const { name, unit, isOptIn } = check
  const result: Omit<CheckResult, 'verdict'> = { name, examined: 0, unit, violations: [], violationCount: 0 }
  if (isOptIn && !setting) return { ...result, verdict: 'skipped', reason: `it runs with checks: { ${name}: true }` }
  if (setting === false) return { ...result, verdict: 'skipped', reason: 'turned off by the scenario' }

  let doubt: string | undefined
  let notApplicable: string | undefined
  const findings: Findings = {
    expectsViolation: setting?.expect === 'violation',
    examine(count = 1) {
      result.examined += count
    },
    violation(message, where) {
      if (result.violationCount++ < VIOLATIONS_KEPT_MAX) result.violations.push({ message, ...where })
    },
    inconclusive(reason) {
      doubt ??= reason
    },
    notApplicable(reason) {
      notApplicable ??= reason
    },
    figure(figure) {
      result.figures = [...(result.figures ?? []), figure]
    },
  }
  try {
    await check.judge(history, findings, setting ?? {})
  } catch (error) {
    findings.inconclusive(`${THREW}: ${messageOf(error)}`)
  }

  if (result.violationCount > 0)
    return findings.expectsViolation
      ? { ...result, verdict: 'pass', isViolatedAsExpected: true }
      : { ...result, verdict: 'fail' }
  if (doubt) return { ...result, verdict: 'inconclusive', reason: doubt }
  if (findings.expectsViolation)
    return {
      ...result,
      verdict: 'fail',
      violationCount: 1,
      violations: [{ message: 'the scenario expects a violation, and there was none' }],
    }
  if (result.examined > 0) return { ...result, verdict: 'pass' }
  // A check that was asked for by name, and cannot run, is not to be overlooked.
  if (notApplicable) return { ...result, verdict: isOptIn ? 'inconclusive' : 'skipped', reason: notApplicable }
  return { ...result, verdict: 'inconclusive', reason: `there were no ${check.unit} to examine` }
}
