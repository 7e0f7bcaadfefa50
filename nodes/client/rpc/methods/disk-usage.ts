import { CHAIN_TABLES, pagesOf } from '../../chain/tables.ts'
import type { Host } from '../../host/host.ts'
import { method } from '../params.ts'
import type { RpcMethods } from '../types.ts'

/** It reads every record, while the chain goes on. */
export function diskUsageMethods({ host }: { host: Host }): RpcMethods {
  async function usageOf(table: string) {
    const usage = { records: 0, bytes: 0 }
    for (const page of pagesOf(host.disk, table)) {
      usage.records += page.length
      for (const [key, value] of page) usage.bytes += key.length + value.length
      await host.yield()
    }
    return usage
  }

  return {
    debug_diskUsage: method([], async () => {
      const tables = []
      for (const table of CHAIN_TABLES) tables.push([table, await usageOf(table)])
      return Object.fromEntries(tables)
    }),
  }
}
