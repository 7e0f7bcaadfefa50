import { nodePlan } from '../network/keys.ts'
import type { OpenNetwork } from '../runner/open-network.ts'
import type { Order } from './protocol.ts'
import type { ChainState } from './state.ts'

export function captureChain({ context }: OpenNetwork, firstNodeCount: number, modules?: string[]): ChainState {
  const { net, variables, membership } = context
  const nodes = net.nodes.names().map((name) => {
    const { plan, status } = net.nodes.get(name)
    return { name, role: plan.role, hasLeft: status === 'left', client: plan.client }
  })
  const { beacon, defaultClient, beaconClient } = net.plan
  return {
    nodes,
    firstNodeCount,
    beacon,
    defaultClient,
    beaconClient,
    modules,
    variables: [...variables],
    pending: [...membership.pending],
  }
}

/**
 * Starts a network whose plan has no nodes with those of a kept chain. It does not wait for the observer, which has
 * the whole chain to read.
 */
export async function restoreChain({ context }: OpenNetwork, chain: ChainState): Promise<void> {
  const { net, variables } = context
  for (const [name, value] of chain.variables) variables.set(name, value)
  await net.start()
  for (const { name, role, client } of chain.nodes) await net.add({ ...nodePlan(name, role), client })
  await Promise.all(
    chain.nodes.map(({ name, hasLeft }) => (hasLeft ? net.nodes.retire(name) : net.nodes.restart(name))),
  )
}

export function modulesOf({ task, state }: Order): string[] | undefined {
  if (task.kind === 'resume') return state.chain?.modules
  return (task.kind === 'run' ? task.job : task).scenario.modules
}
