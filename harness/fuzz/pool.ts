import { formatDuration } from '../../base/duration.ts'
import { type Job, type JobEnd, unjudged } from '../suite/job.ts'
import type { Lane } from '../suite/run-jobs.ts'
import { type ScenarioData, scenarioOf } from './scenario-data.ts'

/** A drawn case takes about a second. */
const CASE_MS_MAX = 120_000
const GIVE_UP_MS_MAX = 10_000

interface Search<Found> {
  /** Each is taken from it only when a lane is free. */
  cases: Iterable<ScenarioData>
  /** Called as runs end, in any order. */
  judge(data: ScenarioData, end: JobEnd): Found | undefined
}

/** Simulations side by side, with the outcome that running them one after another would have. */
export class Pool {
  readonly #lanes: Lane[]
  readonly #settings: Job['settings']
  readonly #caseMsMax: number

  constructor(lanes: Lane[], settings: Job['settings'], caseMsMax = CASE_MS_MAX) {
    this.#caseMsMax = caseMsMax
    this.#lanes = lanes
    this.#settings = settings
  }

  /** What the first case, in their order, is found to be. At the signal, runs under way are dropped. */
  async first<Found>({ cases, judge }: Search<Found>, signal: AbortSignal): Promise<Found | undefined> {
    const queue = cases[Symbol.iterator]()
    let taken = 0
    const finds = new Map<number, Found>()

    const serve = async (lane: Lane) => {
      while (finds.size === 0 && !signal.aborted) {
        const { done, value: data } = queue.next()
        if (done) return
        const position = taken++
        const job = { scenario: scenarioOf(data), seed: data.seed, runtime: 'sim', settings: this.#settings }
        const end = await this.#run(lane, job)
        const found = signal.aborted ? undefined : judge(data, end)
        if (found !== undefined) finds.set(position, found)
      }
    }
    // A thread that is ended inside a native call takes the process with it, so it is first asked to give up its run.
    let deadline: NodeJS.Timeout | undefined
    const drop = () => {
      for (const lane of this.#lanes) lane.abort()
      deadline = setTimeout(() => void this.end(), GIVE_UP_MS_MAX)
    }
    signal.addEventListener('abort', drop)
    try {
      await Promise.all(this.#lanes.map(serve))
    } finally {
      signal.removeEventListener('abort', drop)
      clearTimeout(deadline)
    }
    // One that has been asked takes no further job.
    if (signal.aborted) await this.end()
    return finds.get(Math.min(...finds.keys()))
  }

  async #run(lane: Lane, job: Job): Promise<JobEnd> {
    let hangs = false
    const timer = setTimeout(() => {
      hangs = true
      void lane.end()
    }, this.#caseMsMax)
    const end = await lane.run(job, () => undefined).finally(() => clearTimeout(timer))
    return hangs
      ? { result: unjudged(job, { message: `the run did not end within ${formatDuration(this.#caseMsMax)}` }) }
      : end
  }

  /** A lane that is used again starts a new thread. */
  async end(): Promise<void> {
    await Promise.all(this.#lanes.map((lane) => lane.end()))
  }
}
