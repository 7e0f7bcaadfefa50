import { z } from 'zod'
import { lowerHex } from '../../base/hex.ts'
import { PRUNED_HISTORY } from '../../base/retention.ts'
import { schemaFlaw } from '../../base/schema-flaw.ts'
import * as served from '../history/rpc-forms.ts'
import type { RpcBlock, RpcReceipt } from '../history/rpc-objects.ts'
import { RpcAnswerError } from '../runner/errors.ts'
import type { Endpoint, ReadMethod } from './endpoint.ts'

const PRUNED_WORDS =
  /prun|missing trie node|historical state|state.* (is )?(not available|unavailable)|world state|archive|proof window|too old/i
/**
 * Kept apart from the codes and words in checks/rpc-exposure.ts. A match here only spares a call, and there it passes an
 * audit: "not implemented" can come from a namespace that is open.
 */
const UNOFFERED_CODES = [-32601, -32604, -32004]
const UNOFFERED_WORDS =
  /method.*(not (found|supported|allowed|enabled|available|whitelisted)|does not exist|not implemented)|unsupported (rpc )?method/i

const hex = served.hex.transform(lowerHex)
const quantity = served.quantity.transform(lowerHex)

const log = z.looseObject({ address: hex, topics: z.array(hex), data: hex, logIndex: quantity })
const header = z.looseObject({
  hash: hex,
  parentHash: hex,
  number: quantity,
  timestamp: quantity,
  miner: hex,
  stateRoot: hex,
  extraData: hex,
})
const receipt = z
  .looseObject({ transactionHash: hex, blockHash: hex, cumulativeGasUsed: quantity, logs: z.array(log) })
  .transform((each) => each as unknown as RpcReceipt)

export const FORMS = {
  text: z.string(),
  quantity,
  header: header.transform(
    (each) => ({ ...each, transactions: undefined }) as unknown as Omit<RpcBlock, 'transactions'>,
  ),
  block: header
    .extend({ transactions: z.array(z.looseObject({ hash: hex })) })
    .transform((each) => each as unknown as RpcBlock),
  receipt,
  receipts: z.array(receipt),
  logs: z.array(z.object({ ...log.shape, blockHash: hex, transactionHash: hex })),
  place: z.object({ blockHash: hex.nullable(), transactionIndex: quantity.nullable() }),
  proof: z.object({ accountProof: z.array(hex) }),
  addresses: z.array(hex),
  anything: z.unknown(),
}

/** `absent` is an answer of null. */
export type Answer<Value> =
  { value: Value } | { value?: undefined; lack: 'absent' | 'pruned' | 'unoffered' | 'refused'; reason: string }

/** Throws only if the endpoint gives no answer at all. */
export async function ask<Value>(
  endpoint: Endpoint,
  form: z.ZodType<Value>,
  method: ReadMethod,
  ...params: unknown[]
): Promise<Answer<Value>> {
  try {
    const result = await endpoint.call(method, ...params)
    if (result === null || result === undefined) return { lack: 'absent', reason: 'it answered null' }
    const { data, error } = form.safeParse(result)
    if (!error) return { value: data }
    return {
      lack: 'refused',
      reason: endpoint.struck(`its answer is malformed: ${schemaFlaw(error)}`),
    }
  } catch (error) {
    if (!(error instanceof RpcAnswerError)) throw error
    const { code, message: reason } = error
    if (UNOFFERED_CODES.includes(code) || UNOFFERED_WORDS.test(reason)) return { lack: 'unoffered', reason }
    return { lack: code === PRUNED_HISTORY || PRUNED_WORDS.test(reason) ? 'pruned' : 'refused', reason }
  }
}
