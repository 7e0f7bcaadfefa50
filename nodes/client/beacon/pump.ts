/** Runs one job, never twice at once. Calls that come while it runs are all served by one more run. */
export class Pump {
  readonly #job: () => Promise<unknown>
  #running: Promise<unknown> = Promise.resolve()
  #queued: Promise<void> | undefined

  constructor(job: () => Promise<unknown>) {
    this.#job = job
  }

  /** Resolves after a run that began after this call. */
  run(): Promise<void> {
    if (!this.#queued) {
      this.#queued = this.#running.then(async () => {
        this.#queued = undefined
        await this.#job()
      })
      this.#running = this.#queued.catch(() => undefined)
    }
    return this.#queued
  }
}
