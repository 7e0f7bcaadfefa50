import { createHash } from 'node:crypto'
import { setImmediate } from 'node:timers/promises'
import { SortedMap } from './sorted-map.ts'

/** How many events run before signals, progress output and other real work get a turn. */
const EVENTS_PER_TURN = 2000

interface SimEvent {
  atUs: number
  sequence: number
  label: string
  run: () => void
}

/** From within a microtask, `nextTick` fires only once no microtask is left. */
const microtasksDrained = () => new Promise<void>((resolve) => process.nextTick(resolve))

/** Virtual time: the one queue that orders every timer, message and background task of a run. */
export class Scheduler {
  #nowUs = 0
  #sequence = 0
  readonly #queue = new SortedMap<SimEvent, undefined>(undefined, (a, b) => a.atUs - b.atUs || a.sequence - b.sequence)
  readonly #trace = createHash('sha256')
  #drivers = 0
  #pump?: Promise<void>

  get nowUs(): number {
    return this.#nowUs
  }

  /** Events of one instant run in the order scheduled. Returns what cancels it. */
  after(delayUs: number, label: string, run: () => void): () => void {
    const event = { atUs: this.#nowUs + Math.max(0, Math.round(delayUs)), sequence: this.#sequence++, label, run }
    this.#queue.set(event, undefined)
    return () => {
      this.#queue.delete(event)
    }
  }

  /** Makes the content of an event part of the fingerprint. */
  trace(content: string | Uint8Array): void {
    this.#trace.update(content)
  }

  fingerprint(): string {
    return this.#trace.copy().digest('hex').slice(0, 32)
  }

  /** Runs events until `work` has settled, and not one more. */
  async drive<T>(work: () => Promise<T>): Promise<T> {
    this.#drivers++
    const result = (async () => {
      try {
        return await work()
      } finally {
        this.#drivers--
      }
    })()
    this.#pump ??= this.#run()
    return Promise.race([result, this.#pump.then(() => result)])
  }

  async #run(): Promise<void> {
    try {
      await setImmediate()
      for (let count = 1; ; count++) {
        await microtasksDrained()
        if (this.#drivers === 0) return
        const event = this.#queue.minKey()
        if (!event) throw new Error('the simulation waits for something that no event can bring')
        this.#queue.delete(event)
        this.#nowUs = event.atUs
        this.#trace.update(`${event.atUs} ${event.label}\n`)
        event.run()
        if (count % EVENTS_PER_TURN === 0) await setImmediate()
      }
    } finally {
      this.#pump = undefined
    }
  }
}
