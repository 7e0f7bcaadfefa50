import { InputError } from '../../base/errors.ts'
import { type RunOptions, type RunOutcome, runScenario } from '../runner/run-scenario.ts'
import { RUNTIMES } from '../runtimes/index.ts'
import type { Job } from './job.ts'

const PROGRESS_PERIOD_MS = 100

/** Runs a job in this thread. Progress comes no more often than is worth sending on. */
export async function runJob(job: Job, options: Omit<RunOptions, keyof Job>): Promise<RunOutcome> {
  const runtime = await RUNTIMES[job.runtime]?.load()
  if (!runtime) throw new InputError(`unknown runtime "${job.runtime}"`)
  let toldAtMs = -PROGRESS_PERIOD_MS
  return runScenario(job.scenario, {
    ...options,
    ...job,
    runtime,
    onProgress(progress) {
      if (performance.now() - toldAtMs < PROGRESS_PERIOD_MS) return
      toldAtMs = performance.now()
      options.onProgress?.(progress)
    },
  })
}
