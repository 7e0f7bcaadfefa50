import type { Task } from '../../../nodes/client/host/host.ts'
import type { Scheduler } from './scheduler.ts'

/** One life of a node: what it has scheduled waits while it is paused, and never runs once it has ended. */
export class SimProcess {
  readonly name: string
  readonly #scheduler: Scheduler
  readonly #onError: (error: unknown) => void
  #state: 'running' | 'paused' | 'ended' = 'running'
  #held: (() => void)[] = []

  constructor(name: string, scheduler: Scheduler, onError: (error: unknown) => void) {
    this.name = name
    this.#scheduler = scheduler
    this.#onError = onError
  }

  get state(): 'running' | 'paused' | 'ended' {
    return this.#state
  }

  after(delayUs: number, label: string, task: Task): () => void {
    let cancelled = false
    const attempt = () => {
      if (!cancelled) this.run(task)
    }
    const cancel = this.#scheduler.after(delayUs, `${this.name} ${label}`, () => {
      if (this.#state === 'paused' || this.#held.length > 0) this.#held.push(attempt)
      else attempt()
    })
    return () => {
      cancelled = true
      cancel()
    }
  }

  run(task: Task): void {
    if (this.#state === 'ended') return
    try {
      task()?.catch(this.#fail)
    } catch (error) {
      this.#fail(error)
    }
  }

  pause(): void {
    if (this.#state === 'running') this.#state = 'paused'
  }

  resume(): void {
    if (this.#state !== 'paused') return
    this.#state = 'running'
    this.#release()
  }

  end(): void {
    this.#state = 'ended'
    this.#held = []
  }

  /** One event for each held task, in order, so that microtasks drain between them. */
  #release(): void {
    if (this.#held.length === 0) return
    this.#scheduler.after(0, `${this.name} held`, () => {
      if (this.#state !== 'running') return
      this.#held.shift()?.()
      this.#release()
    })
  }

  /** Code that was in mid-flight when the process ended runs on to its next await, unheard. */
  readonly #fail = (error: unknown) => {
    if (this.#state !== 'ended') this.#onError(error)
  }
}
