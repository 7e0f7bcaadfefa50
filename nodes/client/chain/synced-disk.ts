import { equalsBytes } from '@ethereumjs/util'
import type { Disk, DiskWrite } from '../host/host.ts'
import type { BlockWriter } from './block-writer.ts'

/** The disk shows a batch before it is synced. This shows it only afterwards, and all at once. */
interface SyncedDisk extends Pick<Disk, 'get'> {
  /** One at a time. `shown` runs in the same step in which the batch begins to show. If it throws, nothing shows. */
  commit(writes: readonly DiskWrite[], shown: () => void): Promise<void>
}

export function createSyncedDisk(disk: Disk, write: BlockWriter): SyncedDisk {
  /** For each record that has been written but not synced, the write that takes it back. */
  const undos = new Map<string, DiskWrite>()
  const idOf = (table: string, key: string) => `${table} ${key}`

  function isUndone({ table, key, value }: DiskWrite): boolean {
    const stored = disk.get(table, key)
    return stored && value ? equalsBytes(stored, value) : !stored && !value
  }

  return {
    get(table, key) {
      const undo = undos.size > 0 && undos.get(idOf(table, key))
      return undo ? (undo.value ?? undefined) : disk.get(table, key)
    },

    async commit(writes, shown) {
      // What a failed commit has left on the disk goes with this one.
      const batch = [...undos.values(), ...writes]
      for (const { table, key } of writes) {
        const id = idOf(table, key)
        if (!undos.has(id)) undos.set(id, { table, key, value: disk.get(table, key) ?? null })
      }
      try {
        await write(batch)
      } catch (error) {
        for (const [id, undo] of undos) if (isUndone(undo)) undos.delete(id)
        throw error
      }
      undos.clear()
      shown()
    },
  }
}
