import { RequestError } from '@octokit/request-error'
import { formatDuration } from '../../base/duration.ts'

const ATTEMPTS_MAX = 6
const BACKOFF_MS = 1000
/** What GitHub asks for when a rate limit names no time. */
const RATE_LIMIT_MS = 60_000
/** The primary limit is by the hour. */
const WAIT_MS_MAX = 61 * 60_000

export interface Patience {
  sleep(durationMs: number): Promise<unknown>
  onWait(message: string): void
}

/** Does `work` again after a rate limit, a server error or a lost connection, which Octokit gives as a 500. */
export async function patiently<T>(work: () => Promise<T>, { sleep, onWait }: Patience): Promise<T> {
  for (let attempt = 0; ; attempt++) {
    try {
      return await work()
    } catch (error) {
      if (!(error instanceof RequestError) || !(isRateLimit(error) || error.status >= 500)) throw error
      const waitMs = namedWaitMs(error) ?? (isRateLimit(error) ? RATE_LIMIT_MS : BACKOFF_MS) * 2 ** attempt
      if (attempt + 1 >= ATTEMPTS_MAX || waitMs > WAIT_MS_MAX) throw error
      onWait(`${causeOf(error)}: trying again in ${formatDuration(waitMs)}`)
      await sleep(waitMs)
    }
  }
}

function causeOf(error: RequestError): string {
  if (isRateLimit(error)) return 'the rate limit is used up'
  return error.response ? `GitHub answered ${error.status}` : 'GitHub did not answer'
}

export function isRateLimit({ status, message, response }: RequestError): boolean {
  if (status !== 403) return status === 429
  const headers = response?.headers ?? {}
  return 'retry-after' in headers || headers['x-ratelimit-remaining'] === '0' || /rate limit/i.test(message)
}

function namedWaitMs({ response }: RequestError): number | undefined {
  const {
    'retry-after': after,
    'x-ratelimit-remaining': remaining,
    'x-ratelimit-reset': reset,
    date,
  } = response?.headers ?? {}
  if (/^\d+$/.test(`${after}`)) return Number(after) * 1000
  if (remaining !== '0' || !/^\d+$/.test(`${reset}`)) return undefined
  // By the server's clock, and a second more, since both times are whole seconds.
  return Math.max(0, Number(reset) * 1000 - (Date.parse(date ?? '') || Date.now())) + 1000
}
