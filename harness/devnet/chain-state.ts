import type { SavedData } from '../../nodes/adapters/adapter.ts'
import { nodePlan } from '../network/keys.ts'
import type { OpenNetwork } from '../runner/open-network.ts'
import type { Order } from './protocol.ts'
import type { ChainState } from './state.ts'

export function captureChain({ context }: OpenNetwork, firstNodeCount: number, modules?: string[]): ChainState {
  const { net, variables, membership } = context
  const nodes = net.nodes.names().map((name) => {
    const { plan, status } = net.nodes.get(name)
    const { key: _, origin, ...kept } = plan
    return { ...kept, hasLeft: status === 'left', prunedBelow: origin?.prunedBelow }
  })
  const { beacon, defaultClient, beaconClient, defaultRetention, hasSentries, gateway } = net.plan
  return {
    nodes,
    firstNodeCount,
    beacon,
    defaultClient,
    beaconClient,
    operations: { defaultRetention, hasSentries, gateway },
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
  for (const { hasLeft: _, prunedBelow, ...kept } of chain.nodes)
    await net.add({
      ...nodePlan(kept.name, kept.role),
      ...kept,
      origin: prunedBelow ? withoutFiles(prunedBelow) : undefined,
    })
  await Promise.all(
    chain.nodes.map(({ name, hasLeft }) => (hasLeft ? net.nodes.retire(name) : net.nodes.restart(name))),
  )
}

/** Enough to know what its node lacks. */
function withoutFiles(prunedBelow: number): SavedData {
  return { kind: 'snapshot', files: {}, number: prunedBelow, prunedBelow }
}

export function modulesOf({ task, state }: Order): string[] | undefined {
  if (task.kind === 'resume') return state.chain?.modules
  return (task.kind === 'run' ? task.job : task).scenario.modules
}
