import type { ScenarioResult } from '../../reports/report.ts'
import type { Progress } from '../../reports/terminal/live-progress.ts'
import type { Scenario } from '../scenario/scenario.ts'

/** One scenario to run. It is plain data, so that it can be handed to a thread. */
export interface Job {
  scenario: Scenario
  runtime: string
  seed: number
  /** The path of the scenario's own folder. */
  folder: string
}

export type WorkerMessage = { progress: Progress } | { result: ScenarioResult }

/** The result of a job that did not get as far as a verdict. */
export function unjudged({ scenario, runtime, seed }: Job, message: string, details?: string[]): ScenarioResult {
  return {
    name: scenario.name,
    file: scenario.file,
    runtime,
    seed,
    verdict: 'inconclusive',
    wallMs: 0,
    blocks: 0,
    transactions: 0,
    checks: [],
    problems: [{ verdict: 'inconclusive', message, details }],
  }
}
