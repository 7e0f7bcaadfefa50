import type { Clock, Host } from './host.ts'

/** `setTimeout` takes a longer delay for 1 ms. */
const TIMER_MS_MAX = 2 ** 31 - 1

/** How the client's work gets its turn in a real process. */
export interface Tasks extends Pick<Host, 'spawn' | 'yield'> {
  readonly clock: Clock
  setClockSkew(skewMs: number): void
  /** From now on no timer fires and no `yield` returns, so that nothing is left to touch a closed disk. */
  halt(): void
}

export function createTasks(onFailure: (error: unknown) => void): Tasks {
  let skewMs = 0
  let isHalted = false

  const spawn: Host['spawn'] = (task) => {
    try {
      task()?.catch(onFailure)
    } catch (error) {
      onFailure(error)
    }
  }

  return {
    spawn,
    yield: () => new Promise((resolve) => setImmediate(() => isHalted || resolve())),

    setClockSkew(ms) {
      skewMs = ms
    },

    halt() {
      isHalted = true
    },

    clock: {
      wallMs: () => Date.now() + skewMs,
      monotonicMs: () => performance.now(),

      after(delayMs, task) {
        const dueMs = performance.now() + delayMs
        const arm = () => setTimeout(fire, Math.min(Math.max(Math.ceil(dueMs - performance.now()), 1), TIMER_MS_MAX))
        let timer = arm()
        function fire(): void {
          if (isHalted) return
          // Node's timers can also be a millisecond early.
          if (performance.now() < dueMs) timer = arm()
          else spawn(task)
        }
        return () => clearTimeout(timer)
      },
    },
  }
}
