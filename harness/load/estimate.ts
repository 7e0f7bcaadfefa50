import { type Hex, toQuantity } from '../../base/hex.ts'
import { ExpectationError, NodeUnreachableError, RpcAnswerError } from '../runner/errors.ts'
import type { NetworkAccess } from '../runner/network-access.ts'
import { PLAIN_GAS } from './fees.ts'

/** For a transaction that has no estimate since it fails. */
const FALLBACK_GAS = 1_000_000n
/** JSON-RPC's own errors, which say that the call went wrong rather than the transaction. */
const PROTOCOL_ERROR_CODES = [-32600, -32601, -32602, -32603]

interface GasChoice {
  gas: bigint
  /** Why there was no estimate: a revert's reason, most often. */
  estimateError?: string
}

/** Asks the first of `nodes` that answers. A transaction that would fail still gets gas, so that it can fail for real. */
export async function chooseGas(
  net: NetworkAccess,
  { from, to, data, value = 0n }: { from: Hex; to?: Hex; data?: Hex; value?: bigint },
  { nodes, gasMax }: { nodes: string[]; gasMax: bigint },
): Promise<GasChoice> {
  const capped = (gas: bigint) => (gas < gasMax ? gas : gasMax)
  const call = { from, value: toQuantity(value), ...(to && { to }), ...(data && { data }) }
  for (const node of nodes) {
    try {
      const answer = await net.rpc<unknown>(node, 'eth_estimateGas', [call])
      if (typeof answer !== 'string' || !/^0x[0-9a-f]+$/i.test(answer))
        throw new ExpectationError(`${node} answered eth_estimateGas with ${JSON.stringify(answer)}`)
      const estimate = BigInt(answer)
      // Half as much again, since the state moves on before the transaction runs.
      return { gas: estimate === PLAIN_GAS || estimate > gasMax ? estimate : capped((estimate * 3n) / 2n) }
    } catch (error) {
      if (error instanceof NodeUnreachableError) continue
      if (!(error instanceof RpcAnswerError)) throw error
      if (PROTOCOL_ERROR_CODES.includes(error.code))
        throw new ExpectationError(`eth_estimateGas failed on ${node}: ${error.message}`, { cause: error })
      return { gas: capped(FALLBACK_GAS), estimateError: error.message }
    }
  }
  return { gas: capped(FALLBACK_GAS), estimateError: 'no node answered' }
}
