import { z } from 'zod'
import type { BeaconStatus } from '../../base/beacon.ts'
import { type Hex, toQuantity } from '../../base/hex.ts'
import { finalityInFlightMs } from '../checks/pos-promise.ts'
import type { RpcHeader } from '../history/rpc-objects.ts'
import { engineOf } from '../payloads/side-payloads.ts'
import type { Devnet } from '../runner/devnet.ts'
import { ignoreFailedCall } from '../runner/errors.ts'
import { defineStep } from './step.ts'

/** On a disk slower than a slot the head has always moved on, and the beacon node's own calls then follow these. */
const CALLS_MAX = 3

export const staleFinalityStep = defineStep({
  name: 'staleFinality',
  summary:
    'Names an older finalized block to nodes than they know, as a beacon node does that has restarted from an earlier checkpoint. If nothing is finalized yet, it gives the network the time for that first.',
  examples: ['staleFinality', 'staleFinality: v1'],
  consensus: 'pos',
  schema: ({ nodes }) => z.optional(nodes),
  demands: (on) => [{ ability: 'steadyFinality', on }],
  async run(references, { net }) {
    const nodes = references ? await net.resolve(references) : net.running()
    await net.until(
      () => nodes.some((node) => net.observer.finalizedHeightOf(node) > 0),
      finalityInFlightMs(net.history),
    )
    await Promise.all(nodes.map((node) => nameOlder(net, node).catch(ignoreFailedCall)))
  },
  fuzz: { role: 'fault', args: ({ fc }) => fc.constant(undefined) },
})

async function nameOlder(net: Devnet, node: string): Promise<void> {
  const headerAt = (at: string) => net.rpc<RpcHeader>(node, 'eth_getBlockByNumber', [at, false])
  const finalized = Number((await headerAt('finalized'))?.number ?? 0)
  if (finalized === 0) return
  const { hash } = await headerAt(toQuantity(finalized - 1))
  let head: RpcHeader | null = await headerAt('latest')
  for (let calls = 0; head && calls < CALLS_MAX; calls++) {
    const state = { headBlockHash: head.hash, safeBlockHash: hash, finalizedBlockHash: hash }
    await engineOf(net, node).forkChoiceUpdated(state, { timestamp: head.timestamp })
    head = await headOvertaken(net, node, head.hash)
  }
  await net.observer.look(node)
}

/**
 * The beacon node's head, if it has moved on from the one that was just named. The call may then have taken its move
 * back, and the built-in beacon node names a head only once.
 */
async function headOvertaken(net: Devnet, node: string, named: Hex): Promise<RpcHeader | null> {
  const status = await net.rpc<BeaconStatus>(node, 'beacon_status', []).catch(ignoreFailedCall)
  if (!status || status.head.hash === named) return null
  return net.rpc<RpcHeader | null>(node, 'eth_getBlockByHash', [status.head.hash, false])
}
