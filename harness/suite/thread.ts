import { join } from 'node:path'
import { Worker } from 'node:worker_threads'
import { messageOf } from '../../base/errors.ts'
import { PACKAGE_ROOT } from '../../base/package.ts'
import { type JobEnd, unjudged, type WorkerMessage, type WorkerOrder } from './job.ts'
import type { Lane } from './run-jobs.ts'

/** The compiled file even when this one runs from source, since a thread cannot load TypeScript. */
const WORKER_SCRIPT = join(PACKAGE_ROOT, 'dist', 'harness', 'suite', 'worker.js')

/** Runs jobs in a worker thread, and takes a new one when that has died. */
export function threadLane(script = WORKER_SCRIPT): Lane {
  let worker: Worker | undefined
  const send = (order: WorkerOrder) => worker?.postMessage(order)

  function spawn(): Worker {
    const spawned = new Worker(script)
    const forget = () => {
      if (worker === spawned) worker = undefined
    }
    return spawned.on('error', forget).on('exit', forget)
  }

  return {
    run: (job, onProgress) =>
      new Promise((resolve) => {
        worker ??= spawn()
        const thread = worker
        function finish(end: JobEnd): void {
          thread.off('message', onMessage).off('error', onError).off('exit', onExit)
          resolve(end)
        }
        function onMessage(message: WorkerMessage): void {
          if ('result' in message) finish(message)
          else onProgress(message.progress)
        }
        function onError(error: unknown): void {
          const details = (error instanceof Error && error.stack?.match(/at .*:\d+\)?$/gm)) || undefined
          const message = `the thread that ran the scenario died: ${messageOf(error)}`
          finish({ result: unjudged(job, { message, details }) })
        }
        function onExit(status: number): void {
          const message = `the thread that ran the scenario ended without a result (status ${status})`
          finish({ result: unjudged(job, { message }) })
        }
        thread.on('message', onMessage).on('error', onError).on('exit', onExit)
        send(job)
      }),
    abort: () => send('abort'),
    async end() {
      const ending = worker
      worker = undefined
      await ending?.terminate()
    },
  }
}
