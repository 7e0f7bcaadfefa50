import type { ScenarioResult, Violation } from '../../reports/report.ts'
import type { DevnetInfo } from '../../reports/terminal/devnet.ts'
import type { Progress } from '../../reports/terminal/live-progress.ts'
import type { Reach } from '../history/reach.ts'
import type { RuntimeSettings } from '../runtimes/runtime.ts'
import type { Scenario } from '../scenario/scenario.ts'

/** One scenario to run. It is plain data, so that it can be handed to a thread. */
export interface Job {
  scenario: Scenario
  runtime: string
  settings?: RuntimeSettings
  seed: number
  /** The path of the scenario's own folder. Without one nothing is written. */
  folder?: string
}

export interface JobEnd {
  result: ScenarioResult
  reach?: Reach
  /** The launch failed, as it would for any other scenario. */
  isRuntimeUnusable?: boolean
  /** What its network stays up as. */
  devnet?: DevnetInfo
}

export type WorkerOrder = Job | 'abort'
export type WorkerMessage = { progress: Progress } | JobEnd

/** The result of a job that did not get as far as a verdict. */
export function unjudged({ scenario, runtime, settings, seed }: Job, { message, details }: Violation): ScenarioResult {
  return {
    name: scenario.name,
    file: scenario.file,
    runtime,
    image: settings?.image,
    mutant: settings?.mutant,
    seed,
    verdict: 'inconclusive',
    wallMs: 0,
    blocks: 0,
    transactions: 0,
    checks: [],
    problems: [{ verdict: 'inconclusive', message, details }],
  }
}
