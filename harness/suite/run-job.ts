import { InputError } from '../../base/errors.ts'
import { type RunOptions, type RunOutcome, runScenario } from '../runner/run-scenario.ts'
import { RUNTIMES } from '../runtimes/index.ts'
import type { Runtime } from '../runtimes/runtime.ts'
import type { Job } from './job.ts'

const PROGRESS_PERIOD_MS = 100

export async function loadRuntime(name: string): Promise<Runtime> {
  const runtime = await RUNTIMES[name]?.load()
  if (!runtime) throw new InputError(`unknown runtime "${name}"`)
  return runtime
}

/** Runs a job in this thread. Progress comes no more often than is worth sending on. */
export async function runJob(job: Job, options: Omit<RunOptions, keyof Job>): Promise<RunOutcome> {
  const runtime = await loadRuntime(job.runtime)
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
