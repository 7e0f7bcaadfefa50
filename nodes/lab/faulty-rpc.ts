import { toQuantity } from '../../base/hex.ts'
import { blockParameterOf, heightIn } from '../../base/rpc-methods.ts'
import type { Host } from '../client/host/host.ts'
import { ERROR_CODE, RpcError } from '../client/rpc/errors.ts'
import type { Gate } from '../client/rpc/exposure.ts'
import type { RpcMethod } from '../client/rpc/types.ts'
import type { RpcFault } from './rpc-fault.ts'

const MOVING_TAGS: unknown[] = [undefined, null, 'latest', 'pending', 'safe', 'finalized']
/** No chain gets there, so the node answers as it does for any block that it lacks. */
const NEVER = toQuantity(Number.MAX_SAFE_INTEGER)

/** A gate, and what sets its fault. A stale node answers as if its chain had ended at `head`. */
export function faultyRpc(host: Host): { gate: Gate; setFault(fault: RpcFault | undefined, head: number): void } {
  const random = host.random.fork('rpc faults')
  let current: (RpcFault & { head: number }) | undefined

  return {
    setFault(fault, head) {
      current = fault && { ...fault, head }
    },
    gate: (name, method) => async (params) => {
      const fault = current
      if (fault?.kind === 'stale') return asOf(fault.head, name, method, params)
      if (fault?.kind === 'slow') await new Promise<void>((resolve) => host.clock.after(fault.delayMs, resolve))
      if (fault?.kind === 'failing' && random.chance(fault.probability))
        throw new RpcError(ERROR_CODE.internal, 'internal error: this node has been told to fail')
      return method(params)
    },
  }
}

async function asOf(head: number, name: string, method: RpcMethod, given: readonly unknown[]): Promise<unknown> {
  if (name === 'eth_blockNumber') return toQuantity(Math.min(head, Number(await method(given))))
  const isAbove = (block: unknown) => (heightIn(block) ?? 0) > head
  function pinned(block: unknown): unknown {
    if (MOVING_TAGS.includes(block)) return toQuantity(head)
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
  if (name === 'eth_getFilterChanges') return []
  return isNewer(Array.isArray(result) ? result[0] : result) ? null : result
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null
}
