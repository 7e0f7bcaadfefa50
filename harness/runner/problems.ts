import { ChainquakeError } from '../../base/errors.ts'
import type { Problem } from '../../reports/report.ts'
import { ExpectationError } from './errors.ts'
import { StepFailure } from './step-runner.ts'

/** Only an unmet expectation is held against the network. Any other error leaves the scenario unjudged. */
export function problemOf(error: unknown, atMs: number): Problem {
  if (error instanceof StepFailure)
    return { ...problemOf(error.cause, atMs), step: error.step.text, line: error.step.line }
  if (error instanceof ChainquakeError) {
    const verdict = error instanceof ExpectationError ? 'fail' : 'inconclusive'
    return { verdict, message: error.message, details: [...error.details], atMs }
  }
  const details = error instanceof Error ? error.stack?.split('\n').slice(1) : undefined
  return { verdict: 'inconclusive', message: `chainquake itself failed: ${String(error)}`, details, atMs }
}
