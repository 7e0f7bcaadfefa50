import { setTimeout } from 'node:timers/promises'
import type { BeaconStatus } from '../../base/beacon.ts'
import type { Hex } from '../../base/hex.ts'
import type { QbftStatus } from '../../base/node-events.ts'
import type { NodeInfo, NodeStatus } from '../../reports/terminal/devnet.ts'
import type { Devnet } from '../runner/devnet.ts'
import { isFailedCall } from '../runner/errors.ts'

/** One node that hangs must not hold up the status of the others. */
const ANSWER_MS_MAX = 5000

/** Adds what the node itself says now. */
export async function askNode(net: Devnet, node: NodeInfo): Promise<NodeStatus> {
  if (node.state !== 'up') return node
  if (!net.running().includes(node.name)) return { ...node, state: 'starting' }
  const [height, qbft, beacon, peers] = await Promise.all([
    ask<Hex>(net, node.name, 'eth_blockNumber'),
    ask<QbftStatus>(net, node.name, 'debug_qbftStatus'),
    ask<BeaconStatus>(net, node.name, 'beacon_status'),
    ask<Hex>(net, node.name, 'net_peerCount'),
  ])
  if (height === undefined) return { ...node, state: 'unresponsive' }
  const isValidator = qbft?.validators.includes(node.address)
  return {
    ...node,
    height: beacon?.head.number ?? Number(height),
    head: beacon?.head.hash,
    finalized: beacon?.finalized.number,
    round: isValidator ? qbft?.round : undefined,
    peers: peers && Number(peers),
  }
}

function ask<Result>(net: Devnet, node: string, method: string): Promise<Result | undefined> {
  const answer = net.rpc<Result>(node, method).catch((error) => {
    if (isFailedCall(error)) return undefined
    throw error
  })
  return Promise.race([answer, setTimeout(ANSWER_MS_MAX, undefined)])
}
