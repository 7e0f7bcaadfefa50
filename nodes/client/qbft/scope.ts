import type { Cancel, Clock, Task } from '../host/host.ts'

/** The timers of a height or a round, which end with it. */
export class Scope {
  #open = true
  readonly #clock: Clock
  readonly #timers = new Map<string, Cancel>()

  constructor(clock: Clock) {
    this.#clock = clock
  }

  /** Work that was awaited asks this before it goes on. */
  isOpen(): boolean {
    return this.#open
  }

  /** Replaces the timer of the same name. */
  after(name: string, delayMs: number, task: Task): void {
    this.#timers.get(name)?.()
    if (this.#open) this.#timers.set(name, this.#clock.after(delayMs, task))
  }

  close(): void {
    this.#open = false
    for (const cancel of this.#timers.values()) cancel()
    this.#timers.clear()
  }
}
