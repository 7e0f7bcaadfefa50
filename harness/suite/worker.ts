import { parentPort } from 'node:worker_threads'
import { ChainquakeError, InputError } from '../../base/errors.ts'
import type { ScenarioResult } from '../../reports/report.ts'
import { runScenario } from '../runner/run-scenario.ts'
import { RUNTIMES } from '../runtimes/index.ts'
import { type Job, unjudged, type WorkerMessage } from './job.ts'

const PROGRESS_PERIOD_MS = 100

const post = (message: WorkerMessage) => parentPort?.postMessage(message)

async function run(job: Job): Promise<ScenarioResult> {
  const { scenario, seed, folder } = job
  let postedAtMs = -PROGRESS_PERIOD_MS
  try {
    const runtime = await RUNTIMES[job.runtime]?.load()
    if (!runtime) throw new InputError(`unknown runtime "${job.runtime}"`)
    const { result } = await runScenario(scenario, {
      runtime,
      seed,
      folder,
      onProgress(progress) {
        if (performance.now() - postedAtMs < PROGRESS_PERIOD_MS) return
        postedAtMs = performance.now()
        post({ progress })
      },
    })
    return result
  } catch (error) {
    // Anything else ends the thread, whose state can no longer be trusted.
    if (!(error instanceof ChainquakeError)) throw error
    return unjudged(job, error.message, [...error.details])
  }
}

parentPort?.on('message', async (job: Job) => {
  // With the port let go, a run that waits for something that can never happen ends the thread instead of hanging.
  parentPort?.unref()
  post({ result: await run(job) })
  parentPort?.ref()
})
