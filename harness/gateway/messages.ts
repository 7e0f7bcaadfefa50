import { z } from 'zod'
import { PRUNED_HISTORY } from '../../base/retention.ts'
import { blockParameterOf, heightIn } from '../../base/rpc-methods.ts'
import { tryParseJson } from '../../base/try-json.ts'

export const UNAVAILABLE = -32002
const BATCH_REQUESTS_MAX = 1000

const id = z.union([z.string(), z.number(), z.null()])
const requestSchema = z.object({
  jsonrpc: z.literal('2.0'),
  id: id.optional(),
  method: z.string(),
  params: z.unknown().optional(),
})
const error = z.object({ code: z.number(), message: z.string(), data: z.unknown().optional() })
const responses = z.array(z.object({ id: z.unknown(), result: z.unknown().optional(), error: error.optional() }))
const blockAnswer = z.object({ result: z.object({ hash: z.string() }) })

export type Request = Pick<z.output<typeof requestSchema>, 'method' | 'params'>
export type Answer = { result: unknown } | { error: z.output<typeof error> }

export const refusal = (code: number, message: string): Answer => ({ error: { code, message } })

/** Reads a request or a batch, and writes the answers that `serve` gives. A batch runs in order, as on a node. */
export async function answerBody(
  body: string,
  serve: (request: Request) => Promise<Answer>,
): Promise<string | undefined> {
  const written = (id: unknown, answer: Answer) => JSON.stringify({ jsonrpc: '2.0', id, ...answer })
  async function answerOne(message: unknown): Promise<string | undefined> {
    const { data } = requestSchema.safeParse(message)
    if (!data) return written(null, refusal(-32600, 'invalid request'))
    const answer = await serve(data)
    return data.id === undefined ? undefined : written(data.id, answer)
  }

  const message = tryParseJson(body)
  if (message === undefined) return written(null, refusal(-32700, 'parse error: the body is not JSON'))
  if (!Array.isArray(message)) return answerOne(message)
  if (message.length === 0 || message.length > BATCH_REQUESTS_MAX)
    return written(null, refusal(-32600, `invalid request: a batch holds 1 to ${BATCH_REQUESTS_MAX} requests`))
  const answers = []
  for (const each of message) answers.push(await answerOne(each))
  return answers.some(Boolean) ? `[${answers.filter(Boolean).join(',')}]` : undefined
}

/** A batch that asks for the node's height first, so that each answer comes with the proof of how fresh it is. */
export function withHeight(request?: Request): string {
  const calls = [{ method: 'eth_blockNumber', params: [] }, ...(request ? [request] : [])]
  return JSON.stringify(calls.map(({ method, params }, id) => ({ jsonrpc: '2.0', id, method, params })))
}

/** Of such a batch. What is missing or malformed is undefined. */
export function readAnswers(body: string): { height?: number; answer?: Answer; reason?: string } {
  const list = responses.safeParse(tryParseJson(body)).data ?? []
  const [first, second] = [0, 1].map((id) => list.find((response) => response.id === id))
  const height = typeof first?.result === 'string' ? Number(first.result) : Number.NaN
  return {
    height: Number.isSafeInteger(height) ? height : undefined,
    answer: second && (second.error ? { error: second.error } : { result: second.result ?? null }),
    reason: first?.error?.message,
  }
}

export function hashIn(answer: Answer): string | undefined {
  return blockAnswer.safeParse(answer).data?.result.hash
}

export function isPruned(answer: Answer): boolean {
  return 'error' in answer && answer.error.code === PRUNED_HISTORY
}

/** Of the block that a request names by its number, if it does. */
export function heightAskedFor({ method, params }: Request): number | undefined {
  if (!Array.isArray(params)) return undefined
  if (method === 'eth_getLogs') return heightIn(params[0]?.toBlock)
  const position = blockParameterOf(method)
  return position === undefined ? undefined : heightIn(params[position])
}
