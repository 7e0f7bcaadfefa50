import type { BeaconStatus } from '../../base/beacon.ts'
import type { Hex } from '../../base/hex.ts'
import type { QbftStatus } from '../../base/node-events.ts'
import type { Fact } from '../history/entries.ts'
import type { NetworkPlan } from '../network/plan.ts'
import { ignoreUnreachable } from './errors.ts'
import type { NetworkAccess } from './network-access.ts'

/** The questions that each kind of consensus answers in its own way. The calls throw as `rpc` does. */
export interface Consensus {
  /** Those of the node's head, or of the block after it. */
  validators(node: string, at: 'latest' | 'pending'): Promise<Hex[]>
  status(node: string): Promise<Fact>
  /** Whose turn it is, by the one among these nodes that is furthest on. */
  proposer(nodes: string[]): Promise<Hex | undefined>
}

export function consensusOf({ beacon }: NetworkPlan, net: Pick<NetworkAccess, 'rpc' | 'history'>): Consensus {
  const askAll = async <Status>(nodes: string[], ask: (node: string) => Promise<Status>) =>
    (await Promise.all(nodes.map((node) => ask(node).catch(ignoreUnreachable)))).filter((each) => each !== undefined)

  if (beacon) {
    const ask = (node: string) => net.rpc<BeaconStatus>(node, 'beacon_status')
    return {
      validators: async (node) => (await ask(node)).validators,
      status: async (node) => ({ type: 'beacon-status', node, status: await ask(node) }),
      proposer: async (nodes) => (await askAll(nodes, ask)).sort((a, b) => b.head.slot - a.head.slot)[0]?.proposer,
    }
  }
  const ask = (node: string) => net.rpc<QbftStatus>(node, 'debug_qbftStatus')
  return {
    validators: (node, at) => net.rpc(node, 'qbft_getValidatorsByBlockNumber', [at]),
    status: async (node) => ({ type: 'status', node, status: await ask(node) }),
    // Nodes that are cut off, and followers, stay in an old round.
    proposer: async (nodes) =>
      (
        await askAll(
          nodes.filter((node) => !net.history.lacks(node, 'events')),
          ask,
        )
      ).sort((a, b) => b.height - a.height || b.round - a.round)[0]?.proposer,
  }
}
