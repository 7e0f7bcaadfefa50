import { parentPort } from 'node:worker_threads'
import { ChainquakeError } from '../../base/errors.ts'
import { explainUncaught } from '../extensions/uncaught.ts'
import { reachOf } from '../history/reach.ts'
import { type Job, type JobEnd, unjudged, type WorkerMessage, type WorkerOrder } from './job.ts'
import { runJob } from './run-job.ts'

const interruption = new AbortController()
let running: Promise<unknown> = Promise.resolve()
let isBroken = false

const post = (message: WorkerMessage) => parentPort?.postMessage(message)

async function run(job: Job): Promise<JobEnd> {
  try {
    const { signal } = interruption
    const { result, history, isRuntimeUnusable } = await runJob(job, {
      signal,
      onProgress: (progress) => post({ progress }),
    })
    return { result, reach: reachOf(history), isRuntimeUnusable }
  } catch (error) {
    // Anything else ends the thread, whose state can no longer be trusted.
    if (!(error instanceof ChainquakeError)) throw error
    return { result: unjudged(job, { message: error.message, details: [...error.details] }) }
  }
}

parentPort?.on('message', async (order: WorkerOrder) => {
  if (order === 'abort') return interruption.abort()
  // With the port let go, a run that waits for something that can never happen ends the thread instead of hanging.
  parentPort?.unref()
  const end = run(order)
  running = end.catch(() => undefined)
  const message = await end
  if (isBroken) return
  post(message)
  parentPort?.ref()
})

// Nodes would outlive a thread that just died.
process.once('uncaughtException', async (error) => {
  isBroken = true
  interruption.abort()
  await running
  throw explainUncaught(error) ?? error
})
