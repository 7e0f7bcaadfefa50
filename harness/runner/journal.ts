import type { Entry, Fact } from '../history/entries.ts'
import { History } from '../history/history.ts'
import type { Cluster } from '../runtimes/runtime.ts'

/** Stamps facts with the run's time, adds them to the history, and wakes whoever waits for one. */
export class Journal {
  readonly history: History
  readonly #clock: Pick<Cluster, 'nowMs' | 'after'>
  readonly #listeners = new Set<(entry: Entry) => void>()

  constructor(clock: Pick<Cluster, 'nowMs' | 'after'>, history = new History()) {
    this.history = history
    this.#clock = clock
  }

  nowMs(): number {
    return this.#clock.nowMs()
  }

  record(fact: Fact): void {
    const entry = { atMs: Math.round(this.nowMs() * 1000) / 1000, ...fact }
    this.history.append(entry)
    for (const listener of this.#listeners) listener(entry)
  }

  /** Returns what ends the listening. */
  listen(listener: (entry: Entry) => void): () => void {
    this.#listeners.add(listener)
    return () => this.#listeners.delete(listener)
  }

  /** Waits for a new entry that passes the test. False if the time runs out first. */
  next(test: (entry: Entry) => boolean, withinMs: number): Promise<boolean> {
    return new Promise((resolve) => {
      const finish = (found: boolean) => {
        cancelTimer()
        stopListening()
        resolve(found)
      }
      const cancelTimer = this.#clock.after(withinMs, () => finish(false))
      const stopListening = this.listen((entry) => test(entry) && finish(true))
    })
  }

  async until(condition: () => boolean, withinMs: number): Promise<boolean> {
    return condition() || this.next(condition, withinMs)
  }

  sleep(durationMs: number, signal?: AbortSignal): Promise<void> {
    if (signal?.aborted) return Promise.resolve()
    return new Promise((resolve) => {
      const finish = () => {
        cancelTimer()
        signal?.removeEventListener('abort', finish)
        resolve()
      }
      const cancelTimer = this.#clock.after(durationMs, finish)
      signal?.addEventListener('abort', finish)
    })
  }
}
