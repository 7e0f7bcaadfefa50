import { ZERO_HASH } from '../../../base/hex.ts'
import type { ExposureAnswer, OperationFact } from '../../history/operation-facts.ts'
import { isFailedCall, RpcAnswerError } from '../../runner/errors.ts'

/** From each namespace that some client has and a public node should not, calls that change nothing. */
const PRIVATE_CALLS: [method: string, params: unknown[]][] = [
  ['txpool_status', []],
  ['txpool_besuStatistics', []],
  ['debug_getRawHeader', ['0x0']],
  ['debug_traceTransaction', [ZERO_HASH]],
  ['trace_transaction', [ZERO_HASH]],
  ['admin_nodeInfo', []],
  ['flashbots_validateBuilderSubmissionV3', []],
  ['mev_simBundle', []],
  ['ots_getApiLevel', []],
  ['personal_listAccounts', []],
  ['miner_getMinGasPrice', []],
  ['engine_getPayloadBodiesByHashV1', [[]]],
  ['qbft_getPendingVotes', []],
  ['anvil_nodeInfo', []],
]

type Call = (method: string, params: unknown[]) => Promise<unknown>

/**
 * Asks an endpoint for what a public one should not give. The audit breaks off if it gives no answer, or refuses
 * `eth_chainId` or `eth_blockNumber`. What it has shown until then still counts against it.
 */
export async function auditExposure(node: string, call: Call): Promise<OperationFact[]> {
  async function ask(
    method: string,
    params: unknown[],
    read: (result: unknown) => string[] | Promise<string[]>,
  ): Promise<ExposureAnswer> {
    let result: unknown
    try {
      result = await call(method, params)
    } catch (error) {
      if (!(error instanceof RpcAnswerError)) throw error
      return { method, refusal: { code: error.code, message: error.message } }
    }
    // Outside the `try`: the refusal of a further call is no refusal of this one.
    return { method, shows: await read(result) }
  }

  /** A client that has no pending block gives its newest in its place. */
  async function pendingIn(block: unknown): Promise<string[]> {
    const {
      number,
      hash,
      transactions = [],
    } = (block ?? {}) as { number?: string; hash?: string; transactions?: string[] }
    const isMined = hash && Number(number) <= Number(await call('eth_blockNumber', []))
    return isMined ? [] : transactions.slice(0, 1).map(String)
  }

  async function uninstalled(filter: unknown): Promise<string[]> {
    await ask('eth_uninstallFilter', [filter], () => [])
    return []
  }

  const answers: ExposureAnswer[] = []
  const exposure: OperationFact = { type: 'exposure', node, answers }
  try {
    // An endpoint that refuses everything would pass for one that hides the right things.
    await call('eth_chainId', [])
    answers.push(await ask('rpc_modules', [], (modules) => Object.keys(modules ?? {})))
    for (const [method, params] of PRIVATE_CALLS) answers.push(await ask(method, params, () => []))
    answers.push(await ask('eth_newPendingTransactionFilter', [], uninstalled))
    answers.push(await ask('eth_getBlockByNumber', ['pending', false], pendingIn))
    answers.push(await ask('eth_pendingTransactions', [], countIn))
    return [exposure]
  } catch (error) {
    return [...(answers.length > 0 ? [exposure] : []), unaudited(node, error)]
  }
}

function countIn(list: unknown): string[] {
  return Array.isArray(list) && list.length > 0 ? [`${list.length} of them`] : []
}

/** Throws any error but a node's refusal or its silence. */
export function unaudited(node: string, error: unknown): OperationFact {
  if (!isFailedCall(error)) throw error
  return { type: 'unaudited', node, reason: error.message }
}
