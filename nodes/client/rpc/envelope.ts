import { messageOf } from '../../../base/errors.ts'
import { PRUNED_HISTORY } from '../../../base/retention.ts'
import type { Host } from '../host/host.ts'
import { PrunedError } from '../state/errors.ts'
import { ERROR_CODE, invalidParams, RpcError } from './errors.ts'
import type { RpcMethod } from './types.ts'

const BATCH_REQUESTS_MAX = 1000
/** Once a batch's answers are this long, its other requests are refused without being run. */
const BATCH_CHARACTERS_MAX = 64 * 1024 * 1024
/** A batch lets other work run after this many requests or this long, whichever comes first. */
const BATCH_SLICE = { requests: 32, durationMs: 10 }

type Id = string | number | null

interface Request {
  /** Undefined in a notification. */
  id?: Id
  method: string
  params?: object | null
}

/** Undefined for a method that the caller may not see. */
type FindMethod = (name: string) => RpcMethod | undefined

/** Reads a request or a batch, runs it, and writes the answer. Never rejects. */
export function answerBody(host: Host, body: string, find: FindMethod): Promise<string | undefined> {
  let message: unknown
  try {
    message = JSON.parse(body)
  } catch {
    // The engine's own message differs between Node versions, and answers must not.
    return Promise.resolve(failure(null, new RpcError(ERROR_CODE.parse, 'parse error: the body is not JSON')))
  }
  return Array.isArray(message) ? answerBatch(host, message, find) : answer(host, message, find)
}

async function answer(host: Host, message: unknown, find: FindMethod): Promise<string | undefined> {
  const flaw = flawOf(message)
  if (flaw) return failure(idOf(message), new RpcError(ERROR_CODE.invalidRequest, `invalid request: ${flaw}`))
  const request = message as Request
  const { id } = request
  try {
    const result = (await run(request, find)) ?? null
    return id === undefined ? undefined : JSON.stringify({ jsonrpc: '2.0', id, result })
  } catch (thrown) {
    const error = asRpcError(host, request.method, thrown)
    return id === undefined ? undefined : failure(id, error)
  }
}

function run({ method: name, params }: Request, find: FindMethod): unknown {
  const found = find(name)
  if (!found) throw new RpcError(ERROR_CODE.methodNotFound, `the method ${name} does not exist/is not available`)
  const positional = params ?? []
  if (!Array.isArray(positional)) throw invalidParams('params must be an array: named parameters are not supported')
  return found(positional)
}

/** Anything but an `RpcError` or pruned history is a fault of the node, and is logged. */
export function asRpcError(host: Host, method: string, thrown: unknown): RpcError {
  if (thrown instanceof RpcError) return thrown
  if (thrown instanceof PrunedError) return new RpcError(PRUNED_HISTORY, thrown.message)
  host.log('error', 'an RPC method failed', { method, error: messageOf(thrown) })
  return new RpcError(ERROR_CODE.internal, `internal error: ${messageOf(thrown)}`)
}

/** One at a time, so that a batch can send a sender's transactions in nonce order and then read the result. */
async function answerBatch(host: Host, messages: unknown[], find: FindMethod): Promise<string | undefined> {
  if (messages.length === 0)
    return failure(null, new RpcError(ERROR_CODE.invalidRequest, 'invalid request: the batch is empty'))
  if (messages.length > BATCH_REQUESTS_MAX) {
    const reason = `a batch holds at most ${BATCH_REQUESTS_MAX} requests, not ${messages.length}`
    return failure(null, new RpcError(ERROR_CODE.limitExceeded, reason))
  }
  const answers: string[] = []
  let characters = 0
  let slice = { from: 0, startMs: host.clock.monotonicMs() }
  for (const [index, message] of messages.entries()) {
    const elapsedMs = host.clock.monotonicMs() - slice.startMs
    if (index - slice.from >= BATCH_SLICE.requests || elapsedMs >= BATCH_SLICE.durationMs) {
      await host.yield()
      slice = { from: index, startMs: host.clock.monotonicMs() }
    }
    const text = await answer(host, message, characters < BATCH_CHARACTERS_MAX ? find : refuseOverflow)
    if (text === undefined) continue
    answers.push(text)
    characters += text.length
  }
  return answers.length === 0 ? undefined : `[${answers.join(',')}]`
}

function refuseOverflow(): never {
  throw new RpcError(ERROR_CODE.limitExceeded, `not run: the batch's answers exceed ${BATCH_CHARACTERS_MAX} characters`)
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value)
}

function isId(value: unknown): value is Id {
  return value === null || typeof value === 'string' || Number.isFinite(value)
}

function idOf(message: unknown): Id {
  return isObject(message) && isId(message.id) ? message.id : null
}

/** Why this is not a `Request`, or undefined if it is one. */
function flawOf(message: unknown): string | undefined {
  if (!isObject(message)) return 'expected an object'
  if (message.jsonrpc !== '2.0') return 'jsonrpc must be "2.0"'
  if (message.id !== undefined && !isId(message.id)) return 'id must be a string, a number or null'
  if (typeof message.method !== 'string') return 'method must be a string'
  if (message.params !== undefined && typeof message.params !== 'object') return 'params must be an array'
  return undefined
}

function failure(id: Id, { code, message, data }: RpcError): string {
  return JSON.stringify({ jsonrpc: '2.0', id, error: { code, message, data } })
}
