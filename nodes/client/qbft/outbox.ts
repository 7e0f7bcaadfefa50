import type { Host } from '../host/host.ts'
import type { Remembered } from './core/types.ts'
import { keepTrying } from './retry.ts'
import type { Scope } from './scope.ts'

/** Holds back whatever follows a write to the log, until that write is on disk for good. */
interface Outbox {
  persist(changes: Remembered): void
  /** While the disk fails, a task replaces the waiting one of the same name, so that little can pile up. */
  whenDurable(name: string, task: () => void): void
}

export function createOutbox(
  host: Pick<Host, 'spawn' | 'log'>,
  scope: Scope,
  save: (changes: Remembered) => Promise<void>,
): Outbox {
  let unsaved: Remembered | undefined
  let changeCount = 0
  const waiting = new Map<string, { changesNeeded: number; task: () => void }>()

  async function flush(): Promise<void> {
    while (unsaved) {
      const changesSaved = changeCount
      await save(unsaved)
      if (!scope.isOpen()) return
      if (changesSaved === changeCount) unsaved = undefined
      for (const [name, { changesNeeded, task }] of waiting) {
        if (changesNeeded > changesSaved) continue
        waiting.delete(name)
        task()
      }
    }
  }

  return {
    persist(changes) {
      const isFlushing = unsaved !== undefined
      unsaved = { ...unsaved, ...changes }
      changeCount++
      if (!isFlushing) keepTrying(host, scope, 'write the consensus log', flush)
    },
    whenDurable(name, task) {
      if (unsaved) waiting.set(name, { changesNeeded: changeCount, task })
      else task()
    },
  }
}
