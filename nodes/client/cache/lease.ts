import { messageOf } from '../../../base/errors.ts'
import type { Host } from '../host/host.ts'
import type { StateChanges, StateView } from '../state/types.ts'
import { cachedView, type Tally } from './cached-view.ts'
import type { LeaseRules } from './lease-rules.ts'
import type { StateCache } from './state-cache.ts'

/** All that a payload can do with its cache. Once the payload is over, each of these throws. */
export interface Lease {
  /** The parent's state, read through the cache. */
  wrapView(parent: StateView): StateView
  /** Writes what the payload changed. */
  advance(changes: StateChanges): void
}

/** Background reads of the parent's state. Each call is one turn, and says whether any is left. */
export type PrewarmTask = (throughCache: (parent: StateView) => StateView) => boolean

interface Terms {
  host: Pick<Host, 'emit' | 'log' | 'spawn' | 'yield'>
  id: number
  cache: StateCache
  /** By their numbers in the events. */
  tasks: ReadonlyMap<number, PrewarmTask>
  isStillHeld: LeaseRules['isStillHeld']
  /** Called after each batch of writes. */
  wrote(): void
  release(): void
}

/** Starts the tasks, and reports all that they and the payload do to the cache, whether or not the lease still holds. */
export function openLease(terms: Terms): { lease: Lease; endPayload(): void } {
  const { host, id, cache, tasks, isStillHeld, wrote, release } = terms
  const users = { isPayloadRunning: true, tasksRunning: tasks.size }
  const reads: Tally = { hits: 0, misses: 0 }
  let changed = 0
  let newer: StateChanges | undefined
  let isReleased = false
  const viewOf = (parent: StateView, tally: Tally) => cachedView(parent, { cache, tally, newer: () => newer })

  function releaseIfDue(): void {
    if (isReleased || isStillHeld({ ...users })) return
    isReleased = true
    release()
    host.emit({ type: 'cache-released', lease: id })
  }

  /** A task is told to stop by the end of its payload. The turn that it has asked for by then is its last. */
  async function runTask(task: number, takeTurn: PrewarmTask): Promise<void> {
    for (let hasMore = true; hasMore && users.isPayloadRunning; ) {
      await host.yield()
      const tally: Tally = { hits: 0, misses: 0 }
      try {
        hasMore = takeTurn((parent) => viewOf(parent, tally))
      } catch (error) {
        // Nothing depends on a task. If the error matters, the payload meets it too.
        host.log('debug', 'a prewarm task gave up', { task, reason: messageOf(error) })
        hasMore = false
      }
      if (tally.misses === 0) continue
      wrote()
      host.emit({ type: 'cache-write', lease: id, task, entries: tally.misses })
    }
    users.tasksRunning--
    host.emit({ type: 'cache-task-ended', lease: id, task })
    releaseIfDue()
  }

  function whileRunning<Args extends unknown[], Result>(use: (...args: Args) => Result): (...args: Args) => Result {
    return (...args) => {
      if (!users.isPayloadRunning) throw new Error(`lease ${id} of the execution cache was used after its payload`)
      return use(...args)
    }
  }

  for (const [task, takeTurn] of tasks) host.spawn(() => runTask(task, takeTurn))
  releaseIfDue()

  return {
    lease: {
      wrapView: whileRunning((parent) => {
        const view = viewOf(parent, reads)
        const { account, storage, code } = view
        return { ...view, account: whileRunning(account), storage: whileRunning(storage), code: whileRunning(code) }
      }),
      advance: whileRunning((changes) => {
        newer = changes
        changed += cache.advance(changes)
      }),
    },
    endPayload() {
      users.isPayloadRunning = false
      wrote()
      host.emit({ type: 'cache-payload-ended', lease: id, ...reads, changed })
      releaseIfDue()
    },
  }
}
