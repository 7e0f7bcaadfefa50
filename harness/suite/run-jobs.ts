import { join } from 'node:path'
import { Worker } from 'node:worker_threads'
import { messageOf } from '../../base/errors.ts'
import { PACKAGE_ROOT } from '../../base/package.ts'
import type { ScenarioResult } from '../../reports/report.ts'
import type { Progress } from '../../reports/terminal/live-progress.ts'
import { type Job, unjudged, type WorkerMessage } from './job.ts'

/** The compiled file even when this one runs from source, since a thread cannot load TypeScript. */
const WORKER_SCRIPT = join(PACKAGE_ROOT, 'dist', 'harness', 'suite', 'worker.js')

export interface JobOptions {
  threads: number
  /** Stops every thread. Jobs that had not ended get no result. */
  signal?: AbortSignal
  script?: string
  onProgress?(index: number, progress: Progress): void
  onResult(index: number, result: ScenarioResult): void
}

/**
 * Runs the jobs in worker threads, starting them in order. A single job gets a thread too, so that there is one way
 * of running, and so that a busy or broken run cannot keep Ctrl-C or the report from the main thread.
 */
export async function runJobs(jobs: readonly Job[], options: JobOptions): Promise<void> {
  const { threads, signal, script = WORKER_SCRIPT, onProgress, onResult } = options
  const queue = [...jobs.entries()]
  const workers = new Set<Worker>()
  let isStopped = signal?.aborted ?? false

  function spawn(): Worker {
    const worker = new Worker(script)
    workers.add(worker)
    const forget = () => workers.delete(worker)
    return worker.on('error', forget).on('exit', forget)
  }

  async function stop(): Promise<void> {
    isStopped = true
    await Promise.all([...workers].map((worker) => worker.terminate()))
  }

  async function serve(): Promise<void> {
    let worker: Worker | undefined
    for (let next = queue.shift(); next && !isStopped; next = queue.shift()) {
      const [index, job] = next
      if (!worker || !workers.has(worker)) worker = spawn()
      const result = await runOn(worker, job, (progress) => onProgress?.(index, progress))
      if (!isStopped) onResult(index, result)
    }
  }

  signal?.addEventListener('abort', stop)
  try {
    await Promise.all(Array.from({ length: Math.min(threads, jobs.length) }, serve))
  } finally {
    signal?.removeEventListener('abort', stop)
    await stop()
  }
}

function runOn(worker: Worker, job: Job, onProgress: (progress: Progress) => void): Promise<ScenarioResult> {
  return new Promise((resolve) => {
    function finish(result: ScenarioResult): void {
      worker.off('message', onMessage).off('error', onError).off('exit', onExit)
      resolve(result)
    }
    function onMessage(message: WorkerMessage): void {
      if ('result' in message) finish(message.result)
      else onProgress(message.progress)
    }
    function onError(error: unknown): void {
      const frames = (error instanceof Error && error.stack?.match(/at .*:\d+\)?$/gm)) || undefined
      finish(unjudged(job, `the thread that ran the scenario died: ${messageOf(error)}`, frames))
    }
    function onExit(status: number): void {
      finish(unjudged(job, `the thread that ran the scenario ended without a result (status ${status})`))
    }
    worker.on('message', onMessage).on('error', onError).on('exit', onExit).postMessage(job)
  })
}
