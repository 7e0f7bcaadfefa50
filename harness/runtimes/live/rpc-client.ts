import { setMaxListeners } from 'node:events'
import { Agent } from 'node:http'
import { formatDuration } from '../../../base/duration.ts'
import { messageOf } from '../../../base/errors.ts'
import { bearerToken } from '../../../base/jwt.ts'
import { tryParseJson } from '../../../base/try-json.ts'
import { RpcAnswerError } from '../../runner/errors.ts'
import type { RpcResponse } from '../json-rpc.ts'
import { notSent, OUTSIDE_CALL, unreachable } from '../no-answer.ts'
import type { Address } from './backend.ts'
import { type HttpAnswer, post } from './http-post.ts'

const CONNECTIONS_MAX = 8
/** A node runs a batch in order, so small ones keep its other work waiting less. Every client accepts this many. */
const BATCH_CALLS_MAX = 100
const BATCH_CHARACTERS_MAX = 256 * 1024

interface Call {
  id: number
  method: string
  text: string
  resolve(result: unknown): void
  reject(error: Error): void
}

/** JSON-RPC to one life of a node. Calls made in the same turn of the event loop travel as batches, in their order. */
export class RpcClient {
  readonly #node: string
  readonly #address: Address
  readonly #timeoutMs: number
  readonly #jwtSecret?: Uint8Array
  readonly #agent = new Agent({ keepAlive: true, maxSockets: CONNECTIONS_MAX })
  /** Apart, so that a slow answer to one holds up none of the harness's own calls. */
  readonly #visitors = new Agent({ keepAlive: true, maxFreeSockets: CONNECTIONS_MAX })
  readonly #unsent: Call[] = []
  readonly #underWay = new Set<AbortController>()
  #lastId = 0
  #closedBecause?: string

  constructor(
    node: string,
    { address, timeoutMs, jwtSecret }: { address: Address; timeoutMs: number; jwtSecret?: Uint8Array },
  ) {
    this.#node = node
    this.#address = address
    this.#timeoutMs = timeoutMs
    this.#jwtSecret = jwtSecret
  }

  call(method: string, params: readonly unknown[]): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.#closedBecause) throw unreachable(this.#node, method, this.#closedBecause)
      const id = ++this.#lastId
      const text = JSON.stringify({ jsonrpc: '2.0', id, method, params })
      const call = { id, method, text, resolve, reject }
      // A batch runs in order, and Engine calls that are made at once are meant to run at once.
      if (this.#jwtSecret) this.#send([call])
      else if (this.#unsent.push(call) === 1) setImmediate(() => this.#flush())
    })
  }

  /** Sends a body as it is, and only once. */
  async visit(body: string): Promise<string> {
    if (this.#closedBecause) throw notSent(this.#node, OUTSIDE_CALL, this.#closedBecause)
    const answer = await this.#post(body, { agent: this.#visitors, resendsMax: 0 }).catch((error) => {
      throw (error.code === 'ECONNREFUSED' ? notSent : unreachable)(this.#node, OUTSIDE_CALL, messageOf(error))
    })
    if (answer.status >= 300) throw unreachable(this.#node, OUTSIDE_CALL, `it sent HTTP ${answer.status}`)
    return answer.body
  }

  /** Fails every call, now and later, for this reason. */
  close(reason: string): void {
    this.#closedBecause ??= reason
    this.#fail(this.#unsent.splice(0), reason)
    for (const request of this.#underWay) request.abort(new Error(reason))
    this.#agent.destroy()
    this.#visitors.destroy()
  }

  #flush(): void {
    let batch: Call[] = []
    let characters = 0
    for (const call of this.#unsent.splice(0)) {
      if (batch.length === BATCH_CALLS_MAX || characters + call.text.length > BATCH_CHARACTERS_MAX) {
        this.#send(batch)
        batch = []
        characters = 0
      }
      batch.push(call)
      characters += call.text.length
    }
    this.#send(batch)
  }

  async #send(batch: Call[]): Promise<void> {
    if (batch.length === 0) return
    const texts = batch.map(({ text }) => text).join(',')
    try {
      this.#settle(batch, await this.#post(batch.length === 1 ? texts : `[${texts}]`, { agent: this.#agent }))
    } catch (error) {
      this.#fail(batch, messageOf(error))
    }
  }

  async #post(body: string, options: { agent: Agent; resendsMax?: number }): Promise<HttpAnswer> {
    const request = new AbortController()
    // Each sending of the request listens to it.
    setMaxListeners(0, request.signal)
    const giveUp = () => request.abort(new Error(`it timed out after ${formatDuration(this.#timeoutMs)}`))
    const timer = setTimeout(giveUp, this.#timeoutMs)
    this.#underWay.add(request)
    try {
      const authorization = this.#jwtSecret && bearerToken(this.#jwtSecret, Date.now())
      return await post(body, { ...options, address: this.#address, signal: request.signal, authorization })
    } finally {
      clearTimeout(timer)
      this.#underWay.delete(request)
    }
  }

  #settle(batch: Call[], { status, body }: HttpAnswer): void {
    const responses = new Map(parseResponses(body).map((response) => [response.id, response]))
    for (const call of batch) {
      // An error without an id refuses the request as a whole.
      const response = responses.get(call.id) ?? responses.get(null)
      if (response?.error) call.reject(new RpcAnswerError(response.error))
      else if (response?.id === call.id) call.resolve(response.result)
      else this.#fail([call], `it sent HTTP ${status} with ${JSON.stringify(body.slice(0, 200))}`)
    }
  }

  #fail(calls: Call[], reason: string): void {
    for (const { method, reject } of calls) reject(unreachable(this.#node, method, reason))
  }
}

function parseResponses(body: string): RpcResponse[] {
  return [tryParseJson(body)].flat().filter((response) => typeof response === 'object' && response !== null)
}
