import { once } from 'node:events'
import { createServer } from 'node:http'
import { collectDefaultMetrics } from 'prom-client'
import { InputError } from '../../../base/errors.ts'
import { answerMonitoring } from '../../../base/monitoring.ts'
import { fileErrorReason } from '../../../base/text-file.ts'
import { createMonitor, type Monitor } from '../monitor/monitor.ts'
import { formatAddress } from './address.ts'
import type { ListenAddress } from './flags.ts'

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
  try {
    await once(server.listen(address.port, address.bindAddress), 'listening')
  } catch (cause) {
    const place = formatAddress(address.bindAddress, address.port)
    throw new InputError(`cannot serve metrics on ${place}: ${fileErrorReason(cause)}`, { cause })
  }
  const bound = server.address()

  return {
    port: typeof bound === 'object' && bound ? bound.port : address.port,
    monitor,
    async close() {
      server.close().closeAllConnections()
      await once(server, 'close')
    },
  }
}
