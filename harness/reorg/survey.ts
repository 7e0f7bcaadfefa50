import type { BeaconView } from '../../base/beacon.ts'
import type { Devnet } from '../runner/devnet.ts'
import { ask } from './calls.ts'
import { ableNodes } from './obstacle.ts'
import { Setback } from './setback.ts'

export type NodeView = BeaconView & { node: string }

/** In the order given, without the nodes that go down meanwhile. */
export async function survey(net: Devnet, nodes: string[]): Promise<NodeView[]> {
  const views = await Promise.all(
    nodes.map(async (node) => {
      const { result, failure } = await ask<BeaconView>(net, node, 'beacon_view')
      if (failure && ableNodes(net).includes(node)) throw new Setback(failure)
      return result ? [{ ...result, node }] : []
    }),
  )
  return views.flat()
}
