interface Turns {
  /** Starts `work` in the order of asking, once there is room. Its failure is only its own caller's. */
  take(work: () => Promise<void>): Promise<void>
  mostRunning(): number
}

export function createTurns(runningMax: number): Turns {
  const waiting: (() => void)[] = []
  let running = 0
  let mostRunning = 0

  return {
    async take(work) {
      if (running === runningMax) await new Promise<void>((start) => waiting.push(start))
      else mostRunning = Math.max(mostRunning, ++running)
      try {
        await work()
      } finally {
        // The place is handed on, so that a newcomer cannot take it first.
        const next = waiting.shift()
        if (next) next()
        else running--
      }
    },
    mostRunning: () => mostRunning,
  }
}
