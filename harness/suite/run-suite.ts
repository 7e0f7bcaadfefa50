import { join } from 'node:path'
import { type Problem, type Report, type ScenarioResult, worstVerdict } from '../../reports/report.ts'
import { INTERRUPTED } from '../runner/interrupted.ts'
import type { Scenario } from '../scenario/scenario.ts'
import { shippedScenarios } from './find-scenarios.ts'
import { type Job, type JobEnd, unjudged } from './job.ts'
import { publish, stamped } from './publish.ts'
import type { RunFolder } from './run-folder.ts'
import { type JobOptions, runJobs } from './run-jobs.ts'

interface SuiteOptions extends Omit<JobOptions, 'onEnd'>, Pick<Job, 'runtime' | 'settings'> {
  seedOf(scenario: Scenario): number
  folder: RunFolder
  shard?: Report['shard']
  selection?: string
  /** A scenario has ended. `onResult` follows once all before it have too, so that it is called in order. */
  onEnd?(index: number, end: JobEnd): void
  onResult(index: number, result: ScenarioResult): void
}

interface SuiteEnd {
  report: Report
  /** Why the runtime could not launch. The scenarios that this kept from running have it, and are not announced. */
  obstacle?: Problem
  /** An interrupted scenario did not get to finish its clean-up. */
  isCutOff: boolean
}

/**
 * `report.json` is written at the start and after each scenario, with those still to come as inconclusive:
 * however the run ends, what it leaves behind does not claim a pass.
 */
export async function runSuite(scenarios: readonly Scenario[], options: SuiteOptions): Promise<SuiteEnd> {
  const { runtime, settings, seedOf, folder, shard, selection, onEnd, onResult } = options
  const entries = scenarios.map((scenario): { job: Job; name: string; result?: ScenarioResult } => {
    const seed = seedOf(scenario)
    const name = folder.add(scenario, seed)
    return { job: { scenario, runtime, settings, seed, folder: join(folder.path, name) }, name }
  })
  const shipped = shippedScenarios()
  let obstacle: Problem | undefined
  const resultOf = ({ job, name, result }: (typeof entries)[number]): ScenarioResult => ({
    ...(result ?? unjudged(job, obstacle ?? INTERRUPTED)),
    shippedAs: shipped.find(({ file }) => file === job.scenario.file)?.id,
    folder: name,
  })

  function record(): Report {
    const results = entries.map(resultOf)
    const verdict = worstVerdict(results)
    const report = stamped({ verdict, shard, selection, scenarios: results })
    folder.writeReport(report)
    return report
  }

  let announced = 0
  function announce({ isLast }: { isLast: boolean }): void {
    for (let entry = entries[announced]; entry && (entry.result || isLast); entry = entries[++announced])
      if (entry.result) onResult(announced, resultOf(entry))
  }

  let report = record()
  const { isCutOff } = await runJobs(
    entries.map(({ job }) => job),
    {
      ...options,
      onEnd(index, end) {
        const { result, isRuntimeUnusable } = end
        const entry = entries[index]
        if (isRuntimeUnusable) obstacle ??= result.problems[0]
        else if (entry) entry.result = result
        onEnd?.(index, end)
        announce({ isLast: false })
        report = record()
      },
    },
  )
  announce({ isLast: true })
  await publish(folder, report)
  return { report, obstacle, isCutOff }
}
