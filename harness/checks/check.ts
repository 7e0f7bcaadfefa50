import type { z } from 'zod'
import { messageOf } from '../../base/errors.ts'
import type { CheckResult, Figure, Violation } from '../../reports/report.ts'
import type { History } from '../history/history.ts'

const VIOLATIONS_KEPT_MAX = 20
export const THREW = 'the check threw'
export const NOT_QBFT = 'the chain does not run QBFT'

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
  const { name, isOptIn } = check
  if (isOptIn && !setting) return skipped(check, `it runs with checks: { ${name}: true }`)
  if (setting === false) return skipped(check, 'turned off by the scenario')
  const unserved = history.all('node').map(({ client }) => client?.unserved?.[name])
  if (unserved.length > 0 && unserved.every(Boolean)) return skipped(check, unserved[0])

  const sheet = openFindings(check, { expectsViolation: setting?.expect === 'violation' })
  await sheet.guard(() => check.judge(history, sheet.findings, setting ?? {}))
  return sheet.result()
}

export function skipped({ name, unit }: Pick<Check, 'name' | 'unit'>, reason?: string): CheckResult {
  return { name, examined: 0, unit, violations: [], violationCount: 0, verdict: 'skipped', reason }
}

/** What a check writes its findings into, and the verdict that they come to. */
export function openFindings(
  { name, unit, isOptIn }: Pick<Check, 'name' | 'unit' | 'isOptIn'>,
  { expectsViolation = false } = {},
) {
  const found: Omit<CheckResult, 'verdict'> = { name, examined: 0, unit, violations: [], violationCount: 0 }
  let doubt: string | undefined
  let notApplicable: string | undefined
  const findings: Findings = {
    expectsViolation,
    examine(count = 1) {
      found.examined += count
    },
    violation(message, where) {
      if (found.violationCount++ < VIOLATIONS_KEPT_MAX) found.violations.push({ message, ...where })
    },
    inconclusive(reason) {
      // A user's check may pass on the message of an error that has none.
      doubt ??= reason || 'the check gave no reason'
    },
    notApplicable(reason) {
      notApplicable ??= reason
    },
    figure(figure) {
      found.figures = [...(found.figures ?? []), figure]
    },
  }

  async function guard(work: () => unknown): Promise<void> {
    try {
      await work()
    } catch (error) {
      findings.inconclusive(`${THREW}: ${messageOf(error)}`)
    }
  }

  function result(): CheckResult {
    if (found.violationCount > 0)
      return expectsViolation
        ? { ...found, verdict: 'pass', isViolatedAsExpected: true }
        : { ...found, verdict: 'fail' }
    if (doubt) return { ...found, verdict: 'inconclusive', reason: doubt }
    if (expectsViolation)
      return {
        ...found,
        verdict: 'fail',
        violationCount: 1,
        violations: [{ message: 'the scenario expects a violation, and there was none' }],
      }
    if (found.examined > 0) return { ...found, verdict: 'pass' }
    // A check that was asked for by name, and cannot run, is not to be overlooked.
    if (notApplicable) return { ...found, verdict: isOptIn ? 'inconclusive' : 'skipped', reason: notApplicable }
    return { ...found, verdict: 'inconclusive', reason: `there were no ${unit} to examine` }
  }

  return { findings, guard, result }
}
