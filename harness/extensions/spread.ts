import type { Hex } from '../../base/hex.ts'
import type { Devnet } from '../runner/devnet.ts'

/**
 * Gives the nodes that can hear of a block the time to take it, so that a program can read its own write from any of
 * them. It demands nothing: whether they do is for the checks to judge.
 */
export async function awaitSpread(net: Devnet, hash: Hex): Promise<void> {
  const { node: origin, block } = net.history.block(hash) ?? {}
  if (!origin || !block) return
  const hasIt = (node: string) => net.links.isCut(origin, node) || net.heightOf(node) >= Number(block.number)
  await net.until(() => net.running().every(hasIt), net.progressBoundMs())
}
