import { join } from 'node:path'
import { VERSION } from '../../base/package.ts'
import { REPORT_FORMAT_VERSION, type Report, type ScenarioResult, worstVerdict } from '../../reports/report.ts'
import type { Scenario } from '../scenario/scenario.ts'
import { unjudged } from './job.ts'
import type { RunFolder } from './run-folder.ts'
import { type JobOptions, runJobs } from './run-jobs.ts'

export interface SuiteOptions extends JobOptions {
  runtime: string
  seedOf(scenario: Scenario): number
  folder: RunFolder
  shard?: Report['shard']
  /** A scenario has ended. `onResult` follows once all before it have too, so that it is called in order. */
  onEnd?(index: number): void
}

/**
 * `report.json` is written at the start and after each scenario, with those still to come as inconclusive:
 * however the run ends, what it leaves behind does not claim a pass.
 */
export async function runSuite(scenarios: readonly Scenario[], options: SuiteOptions): Promise<Report> {
  const { runtime, seedOf, folder, shard, onEnd, onResult } = options
  const entries = scenarios.map((scenario) => {
    const seed = seedOf(scenario)
    const name = folder.add(scenario, seed)
    const job = { scenario, runtime, seed, folder: join(folder.path, name) }
    return { job, name, result: unjudged(job, 'the run was interrupted before this scenario ended'), hasEnded: false }
  })
  const resultOf = ({ result, name }: (typeof entries)[number]): ScenarioResult => ({ ...result, folder: name })

  function record(): Report {
    const results = entries.map(resultOf)
    const verdict = worstVerdict(results)
    const report = { formatVersion: REPORT_FORMAT_VERSION, version: VERSION, verdict, shard, scenarios: results }
    folder.writeReport(report)
    return report
  }

  let announced = 0
  function announce({ isLast }: { isLast: boolean }): void {
    for (let entry = entries[announced]; entry && (entry.hasEnded || isLast); entry = entries[++announced])
      if (entry.hasEnded) onResult(announced, resultOf(entry))
  }

  let report = record()
  await runJobs(
    entries.map(({ job }) => job),
    {
      ...options,
      onResult(index, result) {
        const entry = entries[index]
        if (entry) entries[index] = { ...entry, result, hasEnded: true }
        onEnd?.(index)
        announce({ isLast: false })
        report = record()
      },
    },
  )
  announce({ isLast: true })
  return report
}
