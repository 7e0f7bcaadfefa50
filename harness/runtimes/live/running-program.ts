import pRetry from 'p-retry'
import { formatDuration } from '../../../base/duration.ts'
import type { ResourceLimits } from '../../history/faults.ts'
import type { Life } from './backend.ts'
import type { Clock } from './clock.ts'
import { isUncleanStop, KILLED } from './exit-reason.ts'
import type { RpcClient } from './rpc-client.ts'

interface Exit {
  planned: boolean
  reason: string
}

/** One life of a node, and what has been asked of it: that decides what its end means. */
export class RunningProgram {
  readonly rpc: RpcClient
  readonly authRpc: RpcClient
  /** Resolves at its end, with nothing if that is what was asked for. */
  readonly exit: Promise<Exit | undefined>
  readonly #life: Life
  readonly #clock: Clock
  readonly #polling = new AbortController()
  #asked?: 'pause' | 'stop' | 'kill'
  #wasAskedToStop = false
  #isReady = false
  #hasEnded = false
  /** A limit can be lifted between the kill and the news of it, so any within this life counts. */
  #hadMemoryLimit: boolean

  constructor(
    life: Life,
    { rpc, authRpc, clock, limits }: { rpc: RpcClient; authRpc: RpcClient; clock: Clock; limits: ResourceLimits },
  ) {
    this.rpc = rpc
    this.authRpc = authRpc
    this.#life = life
    this.#clock = clock
    this.#hadMemoryLimit = limits.memoryBytes !== undefined
    this.exit = life.ended.then(({ reason, isOutOfMemory }) => {
      this.letGo('it went down')
      // The news of an end takes time, so a kill can come to a program that has already died of something else.
      if (this.#asked === 'kill' && (reason === KILLED || isOutOfMemory)) return undefined
      if (isOutOfMemory) return { planned: this.#hadMemoryLimit, reason }
      if (!this.#wasAskedToStop) return { planned: false, reason }
      return isUncleanStop(reason) ? { planned: false, reason: `${reason} when asked to stop` } : undefined
    })
  }

  get isAnswering(): boolean {
    return this.#isReady && !this.#asked && !this.#hasEnded
  }

  /** Resolves with nothing once it answers the probe. Otherwise it has ended, or been killed, and this says why. */
  async awaitReadiness(probe: (signal: AbortSignal) => Promise<unknown>, withinMs: number): Promise<Exit | undefined> {
    const { signal } = this.#polling
    let lastFailure = 'it gave no answer'
    let isLate = false
    const cancelDeadline = this.#clock.after(withinMs, () => {
      isLate = true
      this.letGo('it was not ready in time')
    })
    try {
      await pRetry(() => probe(signal), {
        retries: Number.POSITIVE_INFINITY,
        minTimeout: 20,
        maxTimeout: 100,
        signal,
        onFailedAttempt({ error }) {
          if (!signal.aborted) lastFailure = error.message
        },
      })
      this.#isReady = true
      return undefined
    } catch {
      cancelDeadline()
      if (isLate) {
        await this.kill()
        return { planned: false, reason: `it was not ready within ${formatDuration(withinMs)} (${lastFailure})` }
      }
      const { planned, reason } = (await this.exit) ?? { planned: false, reason: 'it was stopped' }
      return { planned, reason: `${reason} before it was ready` }
    } finally {
      cancelDeadline()
    }
  }

  /** False if it still runs after this long. */
  endsWithin(durationMs: number): Promise<boolean> {
    return new Promise((resolve) => {
      const cancel = this.#clock.after(durationMs, () => resolve(false))
      this.exit.then(() => {
        cancel()
        resolve(true)
      })
    })
  }

  async terminate(): Promise<void> {
    await this.resume()
    this.#asked ??= 'stop'
    this.#wasAskedToStop = true
    await this.#life.terminate()
  }

  async kill(): Promise<void> {
    this.#asked = 'kill'
    await this.#life.kill()
    await this.exit
  }

  async pause(): Promise<void> {
    if (this.#asked) return
    this.#asked = 'pause'
    await this.#life.pause()
  }

  async resume(): Promise<void> {
    if (this.#asked !== 'pause') return
    await this.#life.resume()
    if (this.#asked === 'pause') this.#asked = undefined
  }

  async setLimits(limits: ResourceLimits): Promise<void> {
    this.#hadMemoryLimit ||= limits.memoryBytes !== undefined
    await this.#life.setLimits(limits)
  }

  /** Ends all that waits for an answer from it. */
  letGo(reason: string): void {
    this.#hasEnded = true
    this.#polling.abort()
    this.rpc.close(reason)
    this.authRpc.close(reason)
  }
}
