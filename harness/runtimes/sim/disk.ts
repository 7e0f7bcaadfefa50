import type { Random } from '../../../base/random.ts'
import { Table } from '../../../nodes/client/host/disk/table.ts'
import { type Disk, DiskError, type DiskWrite } from '../../../nodes/client/host/host.ts'
import type { DiskFault } from '../../history/faults.ts'
import type { SimProcess } from './process.ts'

const SYNC_US = { min: 200, max: 3000 }

/** A node's disk, which outlives its processes and loses unsynced writes in a crash. */
export class SimDisk {
  #fault: DiskFault | null = null
  #writesUntilCrash = Number.POSITIVE_INFINITY
  readonly #random: Random
  readonly #tables = new Map<string, Table<Uint8Array>>()
  /** For each batch not yet synced, oldest first, the writes that take it back. */
  #undos: DiskWrite[][] = []
  #batchesWritten = 0

  constructor(random: Random) {
    this.#random = random
  }

  setFault(fault: DiskFault | null): void {
    this.#fault = fault
    this.#writesUntilCrash = fault?.kind === 'crash' ? fault.afterWrites : Number.POSITIVE_INFINITY
  }

  /** The disk as one process sees it. `crash` is called when a fault ends the process at a write. */
  mount(process: SimProcess, crash: () => void): Disk {
    return {
      get: (table, key) => this.#tables.get(table)?.get(key),
      range: (table, { from, to, limit = Number.POSITIVE_INFINITY } = {}) => {
        const found: [string, Uint8Array][] = []
        for (const [key, value] of this.#table(table).entries(from)) {
          if (found.length >= limit || (to !== undefined && key >= to)) break
          found.push([key, value])
        }
        return found
      },
      write: (batch) => {
        if (process.state === 'ended') throw new Error('the process has ended')
        if (this.#fault?.kind === 'failing') throw new DiskError('input/output error')
        this.#undos.push(this.#apply(batch))
        this.#batchesWritten++
        if (--this.#writesUntilCrash > 0) return
        this.setFault(null)
        crash()
        throw new Error('the process has ended')
      },
      sync: () => {
        const written = this.#batchesWritten
        const slowUs = this.#fault?.kind === 'slow' ? this.#fault.delayMs * 1000 : 0
        return new Promise((resolve) => {
          process.after(slowUs + this.#random.integer(SYNC_US.min, SYNC_US.max), 'sync', () => {
            this.#undos.splice(0, Math.max(0, this.#undos.length - (this.#batchesWritten - written)))
            resolve()
          })
        })
      },
    }
  }

  /** Keeps a seeded prefix of the unsynced batches, as a loss of power would. */
  crash(): void {
    const kept = this.#random.integer(0, this.#undos.length)
    for (const undo of this.#undos.slice(kept).reverse()) this.#apply(undo)
    this.#undos = []
  }

  /** After a clean exit the operating system writes out what is left. */
  flush(): void {
    this.#undos = []
  }

  wipe(): void {
    this.#tables.clear()
    this.#undos = []
  }

  #apply(batch: readonly DiskWrite[]): DiskWrite[] {
    const undo = batch.map(({ table, key, value }) => {
      const entries = this.#table(table)
      const before = entries.get(key) ?? null
      if (value) entries.set(key, value)
      else entries.delete(key)
      return { table, key, value: before }
    })
    return undo.reverse()
  }

  #table(name: string): Table<Uint8Array> {
    let table = this.#tables.get(name)
    if (!table) {
      table = new Table()
      this.#tables.set(name, table)
    }
    return table
  }
}
