import type { Disk, DiskWrite } from '../host/host.ts'

/** Resolves once a block's records are on disk for good. Throws `DiskError`. */
export type BlockWriter = (writes: readonly DiskWrite[]) => Promise<void>

/** One batch, so that no crash can leave a head without its receipts or its index. */
export function createBlockWriter(disk: Disk): BlockWriter {
  return async (writes) => {
    disk.write(writes)
    await disk.sync()
  }
}
