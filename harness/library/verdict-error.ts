import { objectionsOf, violationLines } from '../../reports/objections.ts'
import type { Problem, ScenarioResult } from '../../reports/report.ts'

const VIOLATIONS_SHOWN_MAX = 3

/** A step's demand was not met, a node died, or `check()` found something or could not judge. */
export class VerdictError extends Error {
  override name = 'VerdictError'
  readonly verdict: 'fail' | 'inconclusive'
  /** From `check()`. */
  readonly result?: ScenarioResult

  private constructor(lines: string[], seed: number, verdict: VerdictError['verdict'], result?: ScenarioResult) {
    super([...lines, `(${verdict}, with seed ${seed})`].join('\n'))
    this.verdict = verdict
    this.result = result
  }

  /** @internal */
  static ofProblem(problem: Problem, seed: number): VerdictError {
    return new VerdictError(violationLines(problem), seed, problem.verdict)
  }

  /** @internal */
  static ofResult(result: ScenarioResult): VerdictError {
    const lines = objectionsOf(result).flatMap(({ cause, violations }) =>
      violations
        .slice(0, VIOLATIONS_SHOWN_MAX)
        .flatMap((violation) => violationLines({ ...violation, message: `${cause}: ${violation.message}` })),
    )
    return new VerdictError(lines, result.seed, result.verdict === 'fail' ? 'fail' : 'inconclusive', result)
  }
}
