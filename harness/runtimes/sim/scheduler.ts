import { createHash } from 'node:crypto'
import { setImmediate } from 'node:timers/promises'
import { SortedMap } from '../../../base/sorted-map.ts'

/** How many events run before signals, progress output and other real work get a turn. */
const EVENTS_PER_TURN = 2000
const UNTRACED_LENGTH_MAX = 4096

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
  /** Text that the hash has yet to take: a call to it costs more than a line does. */
  #untraced = ''
  /** The drives under way, each by the function that fails it. */
  readonly #drivers = new Set<(error: unknown) => void>()
  #isStopped = false
  #stillRuns?: (label: string) => boolean
  #isPumping = false
  #owesTurn = false

  get nowUs(): number {
    return this.#nowUs
  }

  /** Events of one instant run in the order scheduled. Returns what cancels it. */
  after(delayUs: number, label: string, run: () => void): () => void {
    const event = { atUs: this.#nowUs + Math.max(0, Math.round(delayUs)), sequence: this.#sequence++, label, run }
    if (this.#stillRuns?.(label) ?? true) this.#queue.set(event, undefined)
    return () => {
      this.#queue.delete(event)
    }
  }

  /** Real work gets a turn after the event that is running, or the next. No fingerprint shows it. */
  giveTurn(): void {
    this.#owesTurn = true
  }

  /** Makes the content of an event part of the fingerprint. */
  trace(content: string | Uint8Array): void {
    if (typeof content === 'string') {
      this.#untraced += content
      if (this.#untraced.length > UNTRACED_LENGTH_MAX) this.#flushTrace()
    } else {
      this.#flushTrace()
      this.#trace.update(content)
    }
  }

  fingerprint(): string {
    this.#flushTrace()
    return this.#trace.copy().digest('hex').slice(0, 32)
  }

  /** From now on only these events run, and only for work that is driven later. The work under way never settles. */
  freeze(stillRuns: (label: string) => boolean): void {
    this.#stillRuns = stillRuns
    this.#drivers.clear()
    for (const event of this.#queue.keysArray()) if (!stillRuns(event.label)) this.#queue.delete(event)
  }

  /** No event runs any more, and work that waits for one never settles. */
  stop(): void {
    this.#isStopped = true
  }

  /** Runs events until `work` has settled, and not one more. */
  drive<T>(work: () => Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const result = work()
      this.#drivers.add(reject)
      result.then(resolve, reject).finally(() => this.#drivers.delete(reject))
      if (!this.#isPumping) void this.#run()
    })
  }

  #flushTrace(): void {
    this.#trace.update(this.#untraced)
    this.#untraced = ''
  }

  async #run(): Promise<void> {
    this.#isPumping = true
    try {
      await setImmediate()
      for (let count = 1; ; count++) {
        await microtasksDrained()
        if (this.#drivers.size === 0 || this.#isStopped) return
        const event = this.#queue.minKey()
        if (!event) throw new Error('the simulation waits for something that no event can bring')
        this.#queue.delete(event)
        this.#nowUs = event.atUs
        this.trace(`${event.atUs} ${event.label}\n`)
        event.run()
        if (count % EVENTS_PER_TURN !== 0 && !this.#owesTurn) continue
        this.#owesTurn = false
        await setImmediate()
      }
    } catch (error) {
      for (const fail of this.#drivers) fail(error)
      this.#drivers.clear()
    } finally {
      this.#isPumping = false
    }
  }
}
