import { z } from 'zod'
import { formatDuration } from '../../base/duration.ts'
import { toQuantity } from '../../base/hex.ts'
import {
  ExpectationError,
  INVALID_PARAMS,
  isFailedCall,
  type NodeUnreachableError,
  RpcAnswerError,
} from '../runner/errors.ts'
import { duration } from '../scenario/values.ts'
import { ITEMS_MAX } from './bounds.ts'
import { matches } from './rpc-match.ts'
import { defineStep } from './step.ts'
import { substitute, variableName } from './variables.ts'

const SHOWN_LENGTH_MAX = 300
const ASK_AGAIN_MS = 250

type Answer = { result: unknown } | { error: RpcAnswerError | NodeUnreachableError }

export const rpcStep = defineStep({
  name: 'rpc',
  summary: 'Makes a JSON-RPC call, and demands its result or its error. With neither, the call only has to succeed.',
  examples: [
    'rpc: { method: eth_chainId, result: 1337 }',
    'rpc: { on: v0, method: eth_getBlockByNumber, params: [latest, false], result: { difficulty: 1 } }',
    'rpc: { method: no_such_method, error: -32601 }',
  ],
  schema: ({ endpoints }) =>
    z
      .strictObject({
        on: endpoints
          .optional()
          .describe(
            'The nodes to ask, or `gateway`, each of which must answer so. A public node or an RPC fault shows as it would to anybody. Default: the running node with the most blocks.',
          ),
        method: z.string().min(1).describe('The method.'),
        params: z
          .array(z.unknown())
          .max(ITEMS_MAX)
          .optional()
          .describe(
            'Its parameters, sent as written: where the method takes hex, write `0x2` and not `2`. A string that is a `$variable` is replaced.',
          ),
        result: z
          .unknown()
          .optional()
          .describe(
            'The result. An object may have further keys. Keys and hex are compared in any letter case, and a number or an amount equals the same value in hex or decimal. Leading zeros count only between whole bytes of hex, and not in an answer of one 32-byte word.',
          ),
        error: z
          .union([z.int(), z.string().min(1)])
          .optional()
          .describe("The error's code, or a part of its message."),
        within: duration.optional().describe('Asks again until the answer is right, for this long.'),
        as: variableName.optional().describe('Keeps the result, which must be a string, as `$name`.'),
      })
      .refine(({ result, error, as }) => error === undefined || (result === undefined && as === undefined), {
        path: ['error'],
        error: 'a call that is to fail has no result',
      }),
  async run({ on, method, within = 0, as, ...args }, { net, variables }) {
    const params = (args.params ?? []).map((param) => toJson(substitute(param, variables)))
    const expected = { result: substitute(args.result, variables), error: args.error }
    const nodes = on ? await net.resolveEndpoints(on) : [net.leader() ?? []].flat()
    if (nodes.length === 0) throw new ExpectationError(`no node is there to answer ${method}`)
    const deadlineMs = net.nowMs() + within

    for (const node of nodes) {
      const call = () => net[on ? 'call' : 'rpc'](node, method, params)
      let answer = await ask(call)
      while (!fits(answer, expected) && net.nowMs() < deadlineMs) {
        await net.sleep(Math.min(ASK_AGAIN_MS, Math.ceil(deadlineMs - net.nowMs())))
        answer = await ask(call)
      }
      if (!fits(answer, expected)) {
        const limit = within > 0 ? ` within ${formatDuration(within)}` : ''
        const message = `expected ${method} on ${node} to ${wanted(expected)}${limit}, but ${found(answer)}`
        throw new ExpectationError(message, { details: hintAtParams(answer) })
      }
      if (!as || !('result' in answer)) continue
      if (typeof answer.result !== 'string')
        throw new ExpectationError(`$${as} can only hold a string, but ${found(answer)}`)
      variables.set(as, answer.result)
    }
  },
})

async function ask(call: () => Promise<unknown>): Promise<Answer> {
  try {
    return { result: await call() }
  } catch (error) {
    if (isFailedCall(error)) return { error }
    throw error
  }
}

function fits(answer: Answer, { result, error }: { result: unknown; error?: number | string }): boolean {
  if ('result' in answer) return error === undefined && (result === undefined || matches(answer.result, result))
  if (error === undefined || !(answer.error instanceof RpcAnswerError)) return false
  const { code, message } = answer.error
  return `${code}` === `${error}` || (typeof error === 'string' && message.includes(error))
}

function hintAtParams(answer: Answer): string[] {
  const isRefused = 'error' in answer && answer.error instanceof RpcAnswerError && answer.error.code === INVALID_PARAMS
  return isRefused
    ? ['params are sent as written, and JSON-RPC wants quantities in hex and keys in their own case']
    : []
}

function toJson(value: unknown): unknown {
  return JSON.parse(JSON.stringify(value, (_, item) => (typeof item === 'bigint' ? toQuantity(item) : item)))
}

function show(value: unknown): string {
  const text = JSON.stringify(toJson(value ?? null))
  return text.length > SHOWN_LENGTH_MAX ? `${text.slice(0, SHOWN_LENGTH_MAX)}…` : text
}

function wanted({ result, error }: { result: unknown; error?: number | string }): string {
  if (error !== undefined) return `fail with ${show(error)}`
  return result === undefined ? 'succeed' : `give ${show(result)}`
}

function found(answer: Answer): string {
  if ('result' in answer) return `it gave ${show(answer.result)}`
  const { error } = answer
  return error instanceof RpcAnswerError ? `it failed with ${error.code}: ${error.message}` : error.message
}
