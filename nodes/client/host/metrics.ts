import { once } from 'node:events'
import { createServer } from 'node:http'
import { collectDefaultMetrics } from 'prom-client'
import { answerMonitoring } from '../../../base/monitoring.ts'
import { createMonitor, type Monitor } from '../monitor/monitor.ts'
import type { ListenAddress } from './flags.ts'
import { listen } from './listen.ts'

const CONNECTIONS_MAX = 32
const IDLE_MS_MAX = 60_000

export interface Metrics {
  readonly port: number
  readonly monitor: Monitor
  close(): Promise<void>
}

export async function serveMetrics(address: ListenAddress): Promise<Metrics> {
  const monitor = createMonitor()
  collectDefaultMetrics({ register: monitor.registry })
  const server = createServer((request, response) => void answerMonitoring(monitor, request, response))
  server.maxConnections = CONNECTIONS_MAX
  server.setTimeout(IDLE_MS_MAX)
  return {
    port: await listen(server, 'serve metrics', address),
    monitor,
    async close() {
      server.close().closeAllConnections()
      await once(server, 'close')
    },
  }
}
