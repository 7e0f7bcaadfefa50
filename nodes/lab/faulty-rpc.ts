import { toQuantity } from '../../base/hex.ts'
import { blockParameterOf, heightIn } from '../../base/rpc-methods.ts'
import type { ChainReader } from '../client/chain/types.ts'
import type { Host } from '../client/host/host.ts'
import { ERROR_CODE, RpcError } from '../client/rpc/errors.ts'
import type { Gate } from '../client/rpc/exposure.ts'
import type { RpcMethod } from '../client/rpc/types.ts'
import type { RpcFault } from './rpc-fault.ts'

const HEAD_TAGS: unknown[] = [undefined, null, 'latest', 'pending']
/** No chain gets there, so the node answers as it does for any block that it lacks. */
const NEVER = toQuantity(Number.MAX_SAFE_INTEGER)

type Heights = Record<'head' | 'safe' | 'finalized', number>

/** A gate, and what sets its fault. A stale node answers as if its chain had ended when the fault was set. */
export function faultyRpc(host: Host): { gate: Gate; setFault(fault: RpcFault | undefined, chain: ChainReader): void } {
  const random = host.random.fork('rpc faults')
  let current: (RpcFault & { heights: Heights }) | undefined

  return {
    setFault(fault, chain) {
      current = fault && { ...fault, heights: heightsOf(chain) }
    },
    gate: (name, method) => async (params) => {
      const fault = current
      if (fault?.kind === 'stale') return asOf(fault.heights, name, method, params)
      if (fault?.kind === 'slow') await new Promise<void>((resolve) => host.clock.after(fault.delayMs, resolve))
      if (fault?.kind === 'failing' && random.chance(fault.probability))
        throw new RpcError(ERROR_CODE.internal, 'internal error: this node has been told to fail')
      return method(params)
    },
  }
}

/** The genesis stands in for a tag that has no block yet. */
function heightsOf(chain: ChainReader): Heights {
  return {
    head: chain.head().header.number,
    safe: chain.safe()?.header.number ?? 0,
    finalized: chain.finalized()?.header.number ?? 0,
  }
}

async function asOf(heights: Heights, name: string, method: RpcMethod, given: readonly unknown[]): Promise<unknown> {
  const { head } = heights
  // Polling would take the changes out of the filter, and they would be lost for good.
  if (name === 'eth_getFilterChanges') return []
  if (name === 'eth_blockNumber') return toQuantity(Math.min(head, Number(await method(given))))
  const isAbove = (block: unknown) => (heightIn(block) ?? 0) > head
  function pinned(block: unknown): unknown {
    if (HEAD_TAGS.includes(block)) return toQuantity(head)
    if (block === 'safe' || block === 'finalized') return toQuantity(heights[block])
    return isAbove(block) ? NEVER : block
  }
  const params = [...given]
  const position = blockParameterOf(name)
  if (position !== undefined) params[position] = pinned(params[position])
  const [filter] = params
  if (name === 'eth_getLogs' && isRecord(filter) && !filter.blockHash)
    params[0] = { ...filter, fromBlock: pinned(filter.fromBlock), toBlock: pinned(filter.toBlock) }

  const result = await method(params)
  const isNewer = (item: unknown) => isRecord(item) && isAbove(item.blockNumber ?? item.number)
  return isNewer(Array.isArray(result) ? result[0] : result) ? null : result
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null
}
