import type { Hex } from '../../base/hex.ts'
import type { EntryOf } from '../history/entries.ts'
import type { RpcReceipt } from '../history/rpc-objects.ts'
import { isFailedCall } from '../runner/errors.ts'
import type { NetworkAccess } from '../runner/network-access.ts'
import type { ChainView } from './chain-view.ts'

const ASK_INTERVAL_MS = 250

/** The receipt from the history; or from a node, if the first to show the block went down before it served that. */
export async function awaitReceipt(
  net: NetworkAccess,
  { chain, hash, withinMs }: { chain: ChainView; hash: Hex; withinMs: number },
): Promise<RpcReceipt | undefined> {
  const deadlineMs = net.nowMs() + withinMs
  // The block is kept as it is found, since a reorg can take it away before this goes on.
  let entry: EntryOf<'block'> | undefined
  const isIncluded = () => {
    entry = chain.blockWith(hash)
    return entry !== undefined
  }
  if (!(await net.until(isIncluded, withinMs))) return undefined
  // A block is recorded before its node's height is, and later steps pick their node by height.
  const isShown = () => net.running().some((node) => net.heightOf(node) >= Number(entry?.block.number))
  if (!net.plan.beacon) await net.until(isShown, Math.max(0, deadlineMs - net.nowMs()))
  let receipt = entry?.receipts?.find(({ transactionHash }) => transactionHash === hash)
  receipt ??= await askNodes(net, hash)
  while (!receipt && net.nowMs() < deadlineMs) {
    await net.sleep(ASK_INTERVAL_MS)
    receipt = await askNodes(net, hash)
  }
  return receipt
}

async function askNodes(net: NetworkAccess, hash: Hex): Promise<RpcReceipt | undefined> {
  for (const node of net.running()) {
    try {
      const receipt = await net.rpc<RpcReceipt | null>(node, 'eth_getTransactionReceipt', [hash])
      if (receipt) return receipt
    } catch (error) {
      if (!isFailedCall(error)) throw error
    }
  }
  return undefined
}
