/** The wall time of a run, and of each of its phases. */
export class Stopwatch {
  readonly phases: { name: string; wallMs: number }[] = []
  readonly #beganMs = performance.now()

  elapsedMs(): number {
    return Math.round(performance.now() - this.#beganMs)
  }

  async time<T>(name: string, work: () => Promise<T>): Promise<T> {
    const beganMs = performance.now()
    try {
      return await work()
    } finally {
      this.phases.push({ name, wallMs: Math.round(performance.now() - beganMs) })
    }
  }
}
