import { DiskError, type Host } from '../host/host.ts'
import type { StateStore } from '../state/types.ts'
import type { BlockReader } from './block-store.ts'

export interface PersistenceLimits {
  /** With more state layers than this in memory, the oldest go to disk. */
  layersMax: number
  /** How many stay in memory then. */
  layersKept: number
}

/** A state can be had again by executing stored blocks, so none of this is urgent, and a disk fault only defers it. */
interface Persistence {
  /** Starts to persist in the background, if too many layers are in memory. */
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

  function persistAllBut(layersKept: number): void {
    const number = blocks.head().header.number - layersKept
    const hash = number > (state.base()?.number ?? 0) && blocks.hashAt(number)
    if (hash) state.persist({ number, hash })
  }

  function defer(error: unknown): void {
    if (!(error instanceof DiskError)) throw error
    host.log('warn', 'could not persist the state', { reason: error.message, layers: state.layerCount() })
  }

  return {
    schedule() {
      if (scheduled || state.layerCount() <= limits.layersMax) return
      scheduled = true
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
