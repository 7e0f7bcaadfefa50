import type { Disk } from '../host/host.ts'
import { BASE_TABLES } from '../state/base.ts'
import { VERSION_TABLES } from '../state/versions.ts'
import { TABLES } from './block-records.ts'

const PAGE_RECORDS = 1024

/** All that a node's disk holds of the chain. The rest is the node's own, such as the votes that it has cast. */
export const CHAIN_TABLES = [...Object.values(TABLES), ...VERSION_TABLES, ...BASE_TABLES]

/** A whole table, ascending, without ever holding much of it. */
export function* pagesOf(disk: Pick<Disk, 'range'>, table: string): Generator<[key: string, value: Uint8Array][]> {
  for (let from = ''; ; ) {
    const page = disk.range(table, { from, limit: PAGE_RECORDS })
    const last = page.at(-1)
    if (!last) return
    yield page
    from = `${last[0]}\x01`
  }
}
