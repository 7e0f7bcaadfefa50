import type { Devnet } from './devnet.ts'

/**
 * The sleeps of users' steps. One that outlasts the run may have lost a race, or may hold back a demand that would
 * never be judged. Only waking it tells which.
 */
export class Sleepers {
  readonly #net: Devnet
  readonly #wakers = new Set<() => void>()
  #areWoken = false

  constructor(net: Devnet) {
    this.#net = net
  }

  /** From then on a user's step must learn and record nothing, since its sleep was shorter than it believes. */
  get areWoken(): boolean {
    return this.#areWoken
  }

  sleep(durationMs: number): Promise<void> {
    const waking = new AbortController()
    const wake = () => waking.abort()
    this.#wakers.add(wake)
    const sleeping = this.#net.sleep(durationMs, waking.signal)
    sleeping.then(() => this.#wakers.delete(wake))
    return sleeping
  }

  /** Once the network has settled. Resolves when what follows each sleep has had its turn. */
  async wakeAll(): Promise<void> {
    if (this.#wakers.size === 0) return
    this.#areWoken = true
    for (const wake of this.#wakers) wake()
    await this.#net.sleep(0)
  }
}
