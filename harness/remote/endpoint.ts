import { setTimeout } from 'node:timers/promises'
import { InputError, messageOf } from '../../base/errors.ts'
import { clipped } from '../../reports/text.ts'
import { NodeUnreachableError, RpcAnswerError } from '../runner/errors.ts'

/** All that is ever called, but in an audit of exposure. None changes a node, not even by making a filter. */
export type ReadMethod =
  | 'web3_clientVersion'
  | 'eth_chainId'
  | 'eth_getBlockByNumber'
  | 'eth_getBlockReceipts'
  | 'eth_getTransactionReceipt'
  | 'eth_getTransactionByHash'
  | 'eth_getLogs'
  | 'eth_getProof'
  | 'eth_getBalance'
  | 'debug_chainConfig'
  | 'debug_executionWitness'
  | 'debug_executionWitnessByBlockHash'
  | 'qbft_getValidatorsByBlockHash'

const ANSWER_BYTES_MAX = 256 * 1024 * 1024
const SECRET_LENGTH_MIN = 4
const RATE_LIMIT_WORDS = /rate.?limit|too many requests|request(s| rate| count)? (limit|exceeded)|per second|is busy/i

export interface Persistence {
  answerMs: number
  /** The first wait before a call is made again. Each next one is twice as long. */
  backoffMs: number
  attemptsMax: { unanswered: number; rateLimited: number }
}
const PERSISTENCE: Persistence = {
  answerMs: 30_000,
  backoffMs: 250,
  attemptsMax: { unanswered: 3, rateLimited: 10 },
}
const WAIT_MS_MAX = 60_000

type Attempt = { result: unknown } | { trouble: keyof Persistence['attemptsMax']; reason: string; waitMs?: number }

/** Someone's node. Its URL may hold a key anywhere after the host, so only the host is ever shown. */
export class Endpoint {
  readonly name: string
  readonly #url: URL
  readonly #headers: Record<string, string> = { 'content-type': 'application/json' }
  readonly #secrets: string[]
  readonly #signal: AbortSignal
  readonly #persistence: Persistence

  /** Throws `InputError`, which never repeats a URL. */
  static all(urls: readonly string[], signal: AbortSignal, persistence = PERSISTENCE): Endpoint[] {
    const parsed = [...new Set(urls)].map((text, index) => {
      const url = URL.canParse(text) ? new URL(text) : undefined
      if (url && /^https?:$/.test(url.protocol)) return url
      throw new InputError(`URL ${index + 1} of --rpc must begin with http:// or https://`)
    })
    return parsed.map((url, index) => {
      const isShared = parsed.filter(({ host }) => host === url.host).length > 1
      return new Endpoint(isShared ? `${url.host} (${index + 1})` : url.host, url, signal, persistence)
    })
  }

  private constructor(name: string, url: URL, signal: AbortSignal, persistence: Persistence) {
    const { username, password, pathname, search, searchParams } = url
    const basic = Buffer.from(`${unescaped(username)}:${unescaped(password)}`).toString('base64')
    const parts = [
      username,
      password,
      ...pathname.split('/'),
      ...search.slice(1).split(/[&=]/),
      ...searchParams.values(),
    ]
    if (username || password) this.#headers.authorization = `Basic ${basic}`
    this.#secrets = [basic, ...parts, ...parts.map(unescaped)]
      .filter(({ length }) => length >= SECRET_LENGTH_MIN)
      .sort((a, b) => b.length - a.length)
    this.name = name
    this.#url = Object.assign(new URL(url), { username: '', password: '' })
    this.#signal = signal
    this.#persistence = persistence
  }

  /** Throws `RpcAnswerError` for an error answer, `NodeUnreachableError` for none, and the signal's reason. */
  call(method: ReadMethod, ...params: unknown[]): Promise<unknown> {
    return this.#persist(method, params)
  }

  /** For a call that should be refused, which a proxy in front of the node may do by an HTTP status alone. */
  audit(method: string, params: unknown[]): Promise<unknown> {
    return this.#persist(method, params).catch((error) => {
      const [status] = (error instanceof NodeUnreachableError && /HTTP 40[1345]/.exec(error.message)) || []
      throw status ? new RpcAnswerError({ code: 0, message: status }) : error
    })
  }

  async #persist(method: string, params: unknown[]): Promise<unknown> {
    const { backoffMs, attemptsMax } = this.#persistence
    const counts = { unanswered: 0, rateLimited: 0 }
    for (;;) {
      const attempt = await this.#attempt(method, params)
      if ('result' in attempt) return attempt.result
      const { trouble, reason, waitMs = backoffMs * 2 ** counts[trouble] } = attempt
      if (++counts[trouble] >= attemptsMax[trouble]) throw new NodeUnreachableError(this.struck(`${method}: ${reason}`))
      await setTimeout(Math.min(waitMs, WAIT_MS_MAX), undefined, { signal: this.#signal })
    }
  }

  /** For any words of the server's that are to be kept. */
  struck(text: string): string {
    return clipped(
      this.#secrets.reduce((rest, secret) => rest.replaceAll(secret, '***'), text),
      300,
    )
  }

  async #attempt(method: string, params: unknown[]): Promise<Attempt> {
    this.#signal.throwIfAborted()
    const answer = await this.#post(JSON.stringify({ jsonrpc: '2.0', id: 1, method, params })).catch((error) => {
      this.#signal.throwIfAborted()
      return messageOf(error.cause ?? error)
    })
    if (typeof answer === 'string') return { trouble: 'unanswered', reason: answer }
    const { response, json } = answer
    const message = `${json?.error?.message ?? `HTTP ${response.status}`}`
    if (response.status === 429 || json?.error?.code === 429 || (json?.error && RATE_LIMIT_WORDS.test(message))) {
      const seconds = Number(response.headers.get('retry-after') || Number.NaN)
      return {
        trouble: 'rateLimited',
        reason: `it limits the rate (${message})`,
        waitMs: seconds > 0 ? 1000 * seconds : undefined,
      }
    }
    if (json?.error && response.status < 500)
      throw new RpcAnswerError({ code: Number(json.error.code), message: this.struck(message) })
    return response.ok && json && 'result' in json
      ? { result: json.result }
      : { trouble: 'unanswered', reason: `it sent no result (${message})` }
  }

  async #post(
    body: string,
  ): Promise<{ response: Response; json?: { result?: unknown; error?: { code?: unknown; message?: unknown } } }> {
    const giveUp = new AbortController()
    const abort = () => giveUp.abort(new Error('it timed out'))
    const timer = globalThis.setTimeout(abort, this.#persistence.answerMs)
    this.#signal.addEventListener('abort', abort)
    try {
      // A redirect would take the credentials elsewhere.
      const response = await fetch(this.#url, {
        method: 'POST',
        headers: this.#headers,
        body,
        redirect: 'manual',
        signal: giveUp.signal,
      })
      const chunks: Uint8Array[] = []
      let byteCount = 0
      for await (const chunk of response.body ?? []) {
        byteCount += chunk.length
        if (byteCount > ANSWER_BYTES_MAX) throw new Error('its answer is too long')
        chunks.push(chunk)
      }
      return { response, json: objectIn(Buffer.concat(chunks).toString()) }
    } finally {
      clearTimeout(timer)
      this.#signal.removeEventListener('abort', abort)
    }
  }
}

function objectIn(text: string): object | undefined {
  try {
    const json = JSON.parse(text)
    return typeof json === 'object' && json !== null ? json : undefined
  } catch {
    return undefined
  }
}

function unescaped(part: string): string {
  try {
    return decodeURIComponent(part)
  } catch {
    return part
  }
}
