/** `setTimeout` takes a longer delay for one of a millisecond. */
const TIMER_MS_MAX = 2 ** 31 - 1

/** Real time since its making, with timers that all end with it. */
export class Clock {
  readonly #beganMs = performance.now()
  readonly #cancels = new Set<() => void>()
  #isClosed = false

  nowMs(): number {
    return performance.now() - this.#beganMs
  }

  /** Never early by `nowMs`, as a bare timer can be. Returns what cancels it. */
  after(delayMs: number, callback: () => void): () => void {
    if (this.#isClosed) return () => undefined
    const dueMs = this.nowMs() + delayMs
    const arm = () => setTimeout(wake, Math.min(Math.max(0, Math.ceil(dueMs - this.nowMs())), TIMER_MS_MAX))
    const cancel = () => {
      clearTimeout(timer)
      this.#cancels.delete(cancel)
    }
    const wake = () => {
      if (this.nowMs() < dueMs) timer = arm()
      else {
        cancel()
        callback()
      }
    }
    let timer: NodeJS.Timeout = arm()
    this.#cancels.add(cancel)
    return cancel
  }

  close(): void {
    this.#isClosed = true
    for (const cancel of this.#cancels) cancel()
  }
}
