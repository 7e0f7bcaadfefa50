import type { Host } from '../host/host.ts'
import { ERROR_CODE, RpcError } from './errors.ts'

const RUNNING_MAX = 4
const WAITING_MAX = 1000

const HEAVY_METHODS = new Set([
  'debug_diskUsage',
  'debug_executionWitness',
  'debug_executionWitnessByBlockHash',
  'debug_traceBlockByHash',
  'debug_traceBlockByNumber',
  'debug_traceTransaction',
  'eth_call',
  'eth_createAccessList',
  'eth_estimateGas',
  'eth_feeHistory',
  'eth_getFilterLogs',
  'eth_getLogs',
  'eth_getProof',
  'eth_getStorageValues',
  'qbft_getSignerMetrics',
])

/** Whether the request can execute code, or the caller decides how much work it is. */
export function isHeavy(name: string, params: readonly unknown[]): boolean {
  return HEAVY_METHODS.has(name) || (name.startsWith('debug_getModifiedAccountsBy') && (params[1] ?? null) !== null)
}

interface Permits {
  /** Starts `work` in the order of asking, and only after the host has had a turn. Rejects if the line is full. */
  run(work: () => unknown): Promise<unknown>
  running(): number
  waiting(): number
}

export function createPermits(host: Host): Permits {
  const line: (() => void)[] = []
  let running = 0
  let isAdmitting = false

  /** One for each turn of the host: yields that overlap could end in any order, or all before the next timer. */
  async function admit(): Promise<void> {
    if (isAdmitting) return
    isAdmitting = true
    while (line.length > 0 && running < RUNNING_MAX) {
      await host.yield()
      running++
      line.shift()?.()
    }
    isAdmitting = false
  }

  return {
    async run(work) {
      if (line.length >= WAITING_MAX)
        throw new RpcError(ERROR_CODE.limitExceeded, `the node is busy: ${WAITING_MAX} heavy calls are waiting`)
      await new Promise<void>((start) => {
        line.push(start)
        host.spawn(admit)
      })
      try {
        return await work()
      } finally {
        running--
        if (line.length > 0) host.spawn(admit)
      }
    },
    running: () => running,
    waiting: () => line.length,
  }
}
