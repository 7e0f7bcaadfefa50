import type { Clock } from '../host/host.ts'

/** Both ends are included. */
type SlotRange = [from: number, to: number]

/**
 * What an operator has told the node to leave undone. A hold on some slots leaves out their proposals. A full hold
 * stops all duties, and keeps the head where it is. Each ends unless it is renewed, so a lost release does no harm.
 */
export class Holds {
  readonly #clock: Clock
  readonly #holds = new Map<string, { untilMs: number; slots?: SlotRange }>()

  constructor(clock: Clock) {
    this.#clock = clock
  }

  get isFull(): boolean {
    return this.#inForce().some(({ slots }) => !slots)
  }

  skips(slot: number): boolean {
    return this.#inForce().some(({ slots }) => slots && slots[0] <= slot && slot <= slots[1])
  }

  set(id: string, forMs: number, slots?: SlotRange): void {
    this.#holds.set(id, { untilMs: this.#clock.monotonicMs() + forMs, slots })
  }

  release(id: string): void {
    this.#holds.delete(id)
  }

  #inForce() {
    for (const [id, { untilMs }] of this.#holds) if (untilMs <= this.#clock.monotonicMs()) this.#holds.delete(id)
    return [...this.#holds.values()]
  }
}
