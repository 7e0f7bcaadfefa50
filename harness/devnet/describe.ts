import { setTimeout } from 'node:timers/promises'
import type { BeaconStatus } from '../../base/beacon.ts'
import { type Hex, toHex } from '../../base/hex.ts'
import type { QbftStatus } from '../../base/node-events.ts'
import type { DevnetInfo, NodeInfo, NodeStatus } from '../../reports/terminal/devnet.ts'
import { adminAccount, fundedAccounts } from '../network/keys.ts'
import { GATEWAY } from '../network/roles.ts'
import type { Devnet } from '../runner/devnet.ts'
import { NodeUnreachableError, RpcAnswerError } from '../runner/errors.ts'
import type { OpenNetwork } from '../runner/open-network.ts'
import { fileOf } from './folder.ts'
import type { Order } from './protocol.ts'

/** One node that hangs must not hold up the status of the others. */
const ANSWER_MS_MAX = 5000

/** How to reach a devnet and use it. A node whose ports are not open yet, or could not be, has no URLs. */
export async function describeDevnet(network: OpenNetwork, { folder, state, task }: Order): Promise<DevnetInfo> {
  const { net } = network
  const nodes = net.nodes.names().map(async (name): Promise<NodeInfo> => {
    const { plan, status } = net.nodes.get(name)
    const endpoints = await network.endpoints(name).catch(() => undefined)
    return { name, role: plan.role, address: plan.key.address, state: status, ...endpoints }
  })
  const accounts = [
    ...fundedAccounts().map((key, index) => ({ name: `account${index}`, key })),
    { name: 'admin', key: adminAccount() },
  ]
  return {
    name: folder.name,
    runtime: state.runtime,
    isResumed: task.kind === 'resume',
    chainId: Number(net.plan.genesis.chainId),
    genesis: fileOf(folder, 'genesis'),
    prometheus: fileOf(folder, 'prometheus'),
    gateway: net.gateway && (await network.endpoints(GATEWAY).catch(() => undefined)),
    nodes: await Promise.all(nodes),
    accounts: accounts.map(({ name, key }) => ({ name, address: key.address, privateKey: toHex(key.privateKey) })),
  }
}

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
    if (error instanceof NodeUnreachableError || error instanceof RpcAnswerError) return undefined
    throw error
  })
  return Promise.race([answer, setTimeout(ANSWER_MS_MAX, undefined)])
}
