import type { Cancel, Clock } from '../host/host.ts'

/** A timer that runs one task, and is set at most once at a time. */
export class Alarm {
  readonly #clock: Clock
  readonly #task: () => void
  #cancel: Cancel | undefined

  constructor(clock: Clock, task: () => void) {
    this.#clock = clock
    this.#task = task
  }

  get isSet(): boolean {
    return this.#cancel !== undefined
  }

  /** Leaves it as it is if it is set already. */
  set(delayMs: number): void {
    this.#cancel ??= this.#clock.after(delayMs, () => {
      this.#cancel = undefined
      this.#task()
    })
  }

  reset(delayMs: number): void {
    this.clear()
    this.set(delayMs)
  }

  clear(): void {
    this.#cancel?.()
    this.#cancel = undefined
  }
}
