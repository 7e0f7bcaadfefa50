import { SortedMap } from '../../../../base/sorted-map.ts'
import { DiskError } from '../../../../nodes/client/host/host.ts'

const byCharacterCode = (a, b) => (a < b ? -1 : a > b ? 1 : 0)

/** A Disk that counts its use, and fails while `failing` is set. */
export function memoryDisk() {
  const tables = new Map()
  const table = (name) => tables.get(name) ?? tables.set(name, new SortedMap(undefined, byCharacterCode)).get(name)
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
      for (const [key, value] of table(name).entries(from)) {
        if (key >= to || found.length === limit) break
        found.push([key, value])
      }
      return found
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
