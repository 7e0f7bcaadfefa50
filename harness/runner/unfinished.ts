/**
 * The calls of `sleep` and `step` that users' steps have under way. One that outlasts the run has lost a race, or lacks
 * an await. Ending it early would tell which, but the code after it would then act on time that has not passed, and
 * could raise a false alarm. So it earns only a warning.
 */
export class Unfinished {
  readonly #calls = new Set<{ step: string }>()

  /** The promise that it returns rejects in place of `call`, so that one which nothing awaits is still uncaught. */
  track(step: string, call: Promise<void>): Promise<void> {
    const entry = { step }
    this.#calls.add(entry)
    return call.finally(() => this.#calls.delete(entry))
  }

  warnings(): string[] {
    const steps = new Set(Array.from(this.#calls, ({ step }) => step))
    return Array.from(
      steps,
      (step) =>
        `the step ${step} was still waiting when the run ended, and what was to follow never ran: unless that is meant, look for a missing await`,
    )
  }
}
