import { DiskError, type Host } from '../host/host.ts'
import type { StateStore } from '../state/types.ts'
import type { BlockReader } from './block-store.ts'

export interface PersistenceLimits {
  /** With the head more blocks than this above the base, the base moves up. */
  layersMax: number
  /** How many blocks stay above it then. */
  layersKept: number
}

/** Keeps the base just under the head. That only makes reads quick, so it is never urgent, and a disk fault defers it. */
interface Persistence {
  /** Starts to persist in the background, if the base is too far below the head or not in its chain. */
  schedule(): void
  /** Persists the head's state, and starts nothing more. */
  close(): Promise<void>
}

interface Collaborators {
  host: Host
  state: StateStore
  blocks: BlockReader
  limits: PersistenceLimits
}

export function createPersistence({ host, state, blocks, limits }: Collaborators): Persistence {
  let scheduled = false
  let closed = false

  /** Infinite when a reorg has left the base behind. */
  function blocksAboveBase(): number {
    const base = state.base()
    const count = base && blocks.hashAt(base.number) === base.hash ? blocks.head().header.number - base.number : -1
    return count < 0 ? Number.POSITIVE_INFINITY : count
  }

  function persistAllBut(layersKept: number): void {
    const number = Math.max(state.oldest(), blocks.head().header.number - layersKept)
    const hash = blocksAboveBase() > layersKept && blocks.hashAt(number)
    if (hash) state.persist({ number, hash })
  }

  function defer(error: unknown): void {
    if (!(error instanceof DiskError)) throw error
    host.log('warn', 'could not persist the state', { reason: error.message, layers: state.layerCount() })
  }

  return {
    schedule() {
      if (scheduled || blocksAboveBase() <= limits.layersMax) return
      scheduled = true
      host.emit({ type: 'persisting' })
      host.spawn(async () => {
        await host.yield()
        scheduled = false
        try {
          if (!closed) persistAllBut(limits.layersKept)
        } catch (error) {
          defer(error)
        }
      })
    },

    async close() {
      closed = true
      try {
        persistAllBut(0)
        await host.disk.sync()
      } catch (error) {
        defer(error)
      }
    },
  }
}
