import type { Address } from './backend.ts'

const ANSWER_MS_MAX = 10_000

/** The body of a success. Throws for any other answer, and for none. */
export async function askRest(
  { host, port }: Address,
  path: string,
  { method = 'GET', signal }: { method?: string; signal?: AbortSignal } = {},
): Promise<string> {
  const giveUp = new AbortController()
  const timer = setTimeout(() => giveUp.abort(), ANSWER_MS_MAX)
  try {
    const response = await fetch(`http://${host}:${port}${path}`, {
      method,
      redirect: 'error',
      signal: AbortSignal.any([giveUp.signal, ...(signal ? [signal] : [])]),
    })
    const body = await response.text()
    if (!response.ok) throw new Error(`it answered ${path} with HTTP ${response.status}`)
    return body
  } finally {
    clearTimeout(timer)
  }
}
