import { setTimeout as sleep } from 'node:timers/promises'
import { type Disk, DiskError, type Host } from '../host.ts'
import { Table } from './table.ts'

const RETRY_MS = { first: 100, max: 5000 }
const KEY_LENGTH_MAX = 500

/** By key. null deletes. */
type Changes = ReadonlyMap<string, Uint8Array | null>

export interface DurableStore {
  get(key: string): Uint8Array | undefined
  /** Ascending, from `from` up to but not including `to`. */
  entries(from: string, to: string): Iterable<[key: string, value: Uint8Array]>
  /** All or nothing, and for good once it resolves. Only after a `DiskError` is it safe to try again. */
  commit(changes: Changes): Promise<void>
  close(): Promise<void>
}

/**
 * A `Disk` that takes writes into memory, and commits them in the background: one commit at a time, each
 * with all the batches that came while the last was under way. So the store always holds a prefix of the batches.
 */
export function createBufferedDisk(
  store: DurableStore,
  { spawn, log }: Pick<Host, 'spawn' | 'log'>,
): Disk & { close(): Promise<void> } {
  /** What reads see in place of the store. */
  let uncommitted = new Table<Uint8Array | null>()
  let waiting = new Map<string, Uint8Array | null>()
  let syncs: { batches: number; resolve(): void }[] = []
  let batchesWritten = 0
  let batchesCommitted = 0
  let fault: DiskError | undefined

  async function commitAll(): Promise<void> {
    while (batchesCommitted < batchesWritten) {
      const changes = waiting
      const batches = batchesWritten
      waiting = new Map()
      await commitPatiently(changes)
      if (waiting.size === 0) uncommitted = new Table()
      else for (const key of changes.keys()) if (!waiting.has(key)) uncommitted.delete(key)
      batchesCommitted = batches
      for (const sync of syncs) if (sync.batches <= batches) sync.resolve()
      syncs = syncs.filter((sync) => sync.batches > batches)
    }
  }

  /** These changes are visible already and cannot be taken back, so they wait for room, and later ones are refused. */
  async function commitPatiently(changes: Changes): Promise<void> {
    for (let waitMs = RETRY_MS.first; ; waitMs = Math.min(2 * waitMs, RETRY_MS.max)) {
      try {
        await store.commit(changes)
        if (fault) log('info', 'the disk takes writes again')
        fault = undefined
        return
      } catch (error) {
        if (!(error instanceof DiskError)) throw error
        if (!fault) log('error', 'the disk takes no writes', { reason: error.message })
        fault = error
        await sleep(waitMs)
      }
    }
  }

  function* entries(from: string, to: string): Generator<[string, Uint8Array | null]> {
    const newer = uncommitted.entries(from)
    let next = newer.next()
    for (const entry of store.entries(from, to)) {
      for (; !next.done && next.value[0] <= entry[0]; next = newer.next()) yield next.value
      if (uncommitted.get(entry[0]) === undefined) yield entry
    }
    for (; !next.done && next.value[0] < to; next = newer.next()) yield next.value
  }

  async function sync(): Promise<void> {
    if (batchesCommitted < batchesWritten)
      await new Promise<void>((resolve) => syncs.push({ batches: batchesWritten, resolve }))
  }

  return {
    get(table, key) {
      const fullKey = keyIn(table, key)
      const value = uncommitted.get(fullKey)
      return value === undefined ? store.get(fullKey) : (value ?? undefined)
    },

    range(table, { from = '', to, limit = Number.POSITIVE_INFINITY } = {}) {
      const found: [string, Uint8Array][] = []
      if (limit <= 0 || (to !== undefined && to <= from)) return found
      for (const [key, value] of entries(keyIn(table, from), to === undefined ? endOf(table) : keyIn(table, to))) {
        if (value) found.push([key.slice(table.length + 1), value])
        if (found.length >= limit) break
      }
      return found
    },

    write(batch) {
      if (fault) throw new DiskError(fault.message, { cause: fault })
      // The store would refuse it in the middle of a batch, and commit the rest.
      const overlong = batch.find(({ key }) => key.length > KEY_LENGTH_MAX)
      if (overlong) throw new RangeError(`a key of table ${overlong.table} has over ${KEY_LENGTH_MAX} characters`)
      if (batch.length === 0) return
      for (const { table, key, value } of batch) {
        const fullKey = keyIn(table, key)
        uncommitted.set(fullKey, value)
        waiting.set(fullKey, value)
      }
      const wasIdle = batchesCommitted === batchesWritten
      batchesWritten++
      if (wasIdle) spawn(commitAll)
    },

    sync,

    async close() {
      while (batchesCommitted < batchesWritten) await sync()
      await store.close()
    },
  }
}

/** Tables share one key space, so that none has to be created. */
function keyIn(table: string, key: string): string {
  return `${table}\x00${key}`
}

function endOf(table: string): string {
  return `${table}\x01`
}
