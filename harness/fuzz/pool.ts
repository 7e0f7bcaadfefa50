import type { Job, JobEnd } from '../suite/job.ts'
import type { Lane } from '../suite/run-jobs.ts'
import { type ScenarioData, scenarioOf } from './scenario-data.ts'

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

  constructor(lanes: Lane[], settings: Job['settings']) {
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
        const end = await lane.run(job, () => undefined)
        const found = signal.aborted ? undefined : judge(data, end)
        if (found !== undefined) finds.set(position, found)
      }
    }
    const drop = () => void this.end()
    signal.addEventListener('abort', drop)
    await Promise.all(this.#lanes.map(serve)).finally(() => signal.removeEventListener('abort', drop))
    return finds.get(Math.min(...finds.keys()))
  }

  /** A lane that is used again starts a new thread. */
  async end(): Promise<void> {
    await Promise.all(this.#lanes.map((lane) => lane.end()))
  }
}
