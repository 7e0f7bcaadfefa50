import type { Hex } from '../../../base/hex.ts'
import type { Retention } from '../../../base/retention.ts'
import { DiskError, type Host } from '../host/host.ts'
import type { StateStore } from '../state/types.ts'
import { bodyRemovals, createRecordReader, formatWrite, oldestBodyWrite } from './block-records.ts'
import type { BlockStore } from './block-store.ts'
import type { Oldest } from './types.ts'

const BLOCKS_PER_YIELD = 16

interface Pruner {
  oldest(): Oldest
  /** Starts to prune in the background, if anything has left its window. A disk fault defers it. */
  schedule(): void
  stop(): void
}

interface Collaborators {
  host: Host
  state: StateStore
  blocks: BlockStore
  retention?: Retention
}

/** Takes one block at a time, each in a batch of its own, and never one that a reorg could come back to. */
export function createPruner({ host, state, blocks, retention }: Collaborators): Pruner {
  let oldestBody = createRecordReader(host.disk).oldestBody()
  let isRunning = false
  let isStopped = false

  function horizon(window: number | undefined): number {
    if (window === undefined) return 0
    return Math.min(blocks.head().header.number + 1 - window, blocks.finalized()?.header.number ?? 0)
  }

  function isStateDue(): boolean {
    if (state.oldest() >= horizon(retention?.state)) return false
    // Until a base that a reorg has left behind has moved, its branch is needed.
    const base = state.base()
    return base !== undefined && base.number > state.oldest() && blocks.hashAt(base.number) === base.hash
  }

  const isBodyDue = () => oldestBody < Math.min(horizon(retention?.blocks), state.oldest())
  const isDue = () => !isStopped && (isStateDue() || isBodyDue())

  function pruneState(): void {
    let gone: Hex[] = []
    state.pruneOldest((abandoned) => {
      gone = abandoned
      return [formatWrite(), ...abandoned.flatMap(bodyRemovals)]
    })
    for (const hash of gone) blocks.forgetBody(hash)
  }

  /** The genesis block stays whole, as in other clients. */
  function pruneBody(): void {
    const hash = oldestBody > 0 ? blocks.hashAt(oldestBody) : undefined
    host.disk.write([...(hash ? bodyRemovals(hash) : []), oldestBodyWrite(oldestBody + 1)])
    oldestBody++
    if (hash) blocks.forgetBody(hash)
  }

  async function run(): Promise<void> {
    try {
      while (isDue()) {
        await host.yield()
        for (let count = 0; count < BLOCKS_PER_YIELD && isDue(); count++) (isBodyDue() ? pruneBody : pruneState)()
      }
    } catch (error) {
      if (!(error instanceof DiskError)) throw error
      host.log('warn', 'could not prune', { reason: error.message })
    } finally {
      isRunning = false
    }
  }

  return {
    oldest: () => ({ block: oldestBody, state: state.oldest() }),
    schedule() {
      if (isRunning || !isDue()) return
      isRunning = true
      host.spawn(run)
    },
    stop() {
      isStopped = true
    },
  }
}
