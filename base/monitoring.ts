import type { IncomingMessage, ServerResponse } from 'node:http'
import { messageOf } from './errors.ts'

/** In seconds. */
export const LATENCY_BUCKETS = [0.001, 0.005, 0.025, 0.1, 0.25, 0.5, 1, 2.5, 10]

const METRICS_TYPE = 'text/plain; version=0.0.4; charset=utf-8'

/** A node or a gateway, as its operator sees it. */
export interface Monitored {
  /** In Prometheus's text format. */
  metrics(): Promise<string>
  /** Why it should get no traffic, if it should not. */
  unreadiness(): string | undefined | Promise<string | undefined>
}

/** Serves /metrics, /health and /ready. Whatever answers at all is healthy. */
export async function answerMonitoring(
  subject: Monitored,
  { url = '' }: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const [path] = url.split('?')
  const say = (status: number, text: string) =>
    void response.writeHead(status, { 'content-type': 'text/plain' }).end(`${text}\n`)
  try {
    if (path === '/' || path === '/metrics') {
      const text = await subject.metrics()
      return void response.writeHead(200, { 'content-type': METRICS_TYPE }).end(text)
    }
    if (path !== '/health' && path !== '/ready')
      return say(404, 'the metrics are at /metrics, beside /health and /ready')
    const reason = await subject.unreadiness()
    if (path === '/health') return say(200, 'alive')
    return reason === undefined ? say(200, 'ready') : say(503, `not ready: ${reason}`)
  } catch (error) {
    say(503, messageOf(error))
  }
}
