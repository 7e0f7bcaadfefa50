import { join } from 'node:path'
import { Worker } from 'node:worker_threads'
import { formatDuration } from '../../base/duration.ts'
import { codeOf, messageOf } from '../../base/errors.ts'
import { PACKAGE_ROOT } from '../../base/package.ts'
import type { Violation } from '../../reports/report.ts'
import { placesOf } from '../extensions/uncaught.ts'
import { RAISE_TIME_LIMIT, timeLimitOf } from '../runner/time-limit.ts'
import { RUNTIMES } from '../runtimes/index.ts'
import { type Job, type JobEnd, unjudged, type WorkerMessage, type WorkerOrder } from './job.ts'
import type { Lane } from './run-jobs.ts'

/** The compiled file even when this one runs from source, since a thread cannot load TypeScript. */
const WORKER_SCRIPT = join(PACKAGE_ROOT, 'dist', 'harness', 'suite', 'worker.js')

/** What a run gets beyond its time limit, at least, for its clean-up and its checks. */
const GRACE_MS_MIN = { simulated: 10_000, live: 120_000 }

const LOOK_IN_MODULES = ": look for an endless loop in the scenario's modules"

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
        let backstop: NodeJS.Timeout | undefined
        let stuck: Violation | undefined
        function finish(end: JobEnd): void {
          clearTimeout(backstop)
          thread.off('message', onMessage).off('error', onError).off('exit', onExit)
          resolve(end)
        }
        function onMessage(message: WorkerMessage): void {
          // From the launch on, which may have had an image to build.
          backstop ??= setTimeout(endStuck, patienceMs(job))
          if ('result' in message) finish(message)
          else onProgress(message.progress)
        }
        function endStuck(): void {
          stuck = stuckIn(job)
          void thread.terminate()
        }
        function onError(error: unknown): void {
          finish({ result: unjudged(job, deathBy(error)) })
        }
        function onExit(status: number): void {
          const message = `the thread that ran the scenario ended without a result (status ${status})`
          finish({ result: unjudged(job, stuck ?? { message }) })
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

/** A run ends itself at its time limit, unless some code never gives the thread back. */
function patienceMs({ scenario, runtime }: Job): number {
  const limitMs = timeLimitOf(scenario, runtime)
  return limitMs + Math.max(limitMs, GRACE_MS_MIN[RUNTIMES[runtime]?.isLive ? 'live' : 'simulated'])
}

function stuckIn(job: Job): Violation {
  const limit = formatDuration(timeLimitOf(job.scenario, job.runtime))
  return {
    message: `the scenario went past its time limit of ${limit}, and was stopped after ${formatDuration(patienceMs(job))}`,
    details: [
      `a step or a check never returned${job.scenario.modules?.length ? LOOK_IN_MODULES : ''}`,
      RAISE_TIME_LIMIT,
    ],
  }
}

function deathBy(error: unknown): Violation {
  if (codeOf(error) === 'ERR_WORKER_OUT_OF_MEMORY')
    return {
      message: 'the scenario ran out of memory, since a run holds its whole history',
      details: ['make it shorter or its load lighter, or give Node more with NODE_OPTIONS=--max-old-space-size=<MiB>'],
    }
  // An error loses its class on the way from a thread, and keeps its fields.
  if (error instanceof Error && 'details' in error && Array.isArray(error.details))
    return { message: error.message, details: error.details.map(String) }
  const [place] = placesOf(error)
  return {
    message: `the thread that ran the scenario died: ${messageOf(error)}`,
    details: place ? [`thrown in ${place}`] : undefined,
  }
}
