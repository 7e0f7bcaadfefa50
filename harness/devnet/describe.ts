import { toHex } from '../../base/hex.ts'
import type { DevnetInfo, NodeInfo } from '../../reports/terminal/devnet.ts'
import { adminAccount, fundedAccounts } from '../network/keys.ts'
import { GATEWAY } from '../network/roles.ts'
import type { OpenNetwork } from '../runner/open-network.ts'
import { fileOf } from './folder.ts'
import type { Order } from './protocol.ts'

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
