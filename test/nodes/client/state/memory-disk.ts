import { DiskError } from '../../../../nodes/client/host/host.ts'

/** A Disk that counts its use, and fails while `failing` is set. */
export function memoryDisk() {
  const tables = new Map()
  const table = (name) => tables.get(name) ?? tables.set(name, new Map()).get(name)
  const disk = {
    failing: false,
    reads: 0,
    batches: [],
    table,
    get(name, key) {
      disk.reads++
      return table(name).get(key)
    },
    range(name, { from = '', to = '\x7f', limit } = {}) {
      disk.reads++
      const found = []
      for (const key of table(name).keys()) if (key >= from && key < to) found.push(key)
      return found
        .sort()
        .slice(0, limit)
        .map((key) => [key, table(name).get(key)])
    },
    write(batch) {
      if (disk.failing) throw new DiskError('the disk is failing')
      disk.batches.push(batch)
      for (const { table: name, key, value } of batch) {
        if (value) table(name).set(key, value)
        else table(name).delete(key)
      }
    },
    sync: async () => {},
  }
  return disk
}
