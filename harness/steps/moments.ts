import type { BeaconStatus } from '../../base/beacon.ts'
import type { NodeEvent, VoteKind } from '../../base/node-events.ts'
import type { Devnet } from '../runner/devnet.ts'
import { ignoreUnreachable } from '../runner/errors.ts'
import { qbftSettingsAt } from '../verify/qbft-schedule.ts'

interface Moment {
  summary: string
  consensus?: 'qbft'
  /** Resolves in the instant at which one of the nodes is there. False if the time runs out. */
  comes(net: Devnet, nodes: readonly string[], withinMs: number): Promise<boolean>
}

function at(summary: string, test: (event: NodeEvent, net: Devnet) => boolean): Moment {
  return {
    summary,
    comes: (net, nodes, withinMs) =>
      net.journal.next(
        (entry) => entry.type === 'event' && nodes.includes(entry.node) && test(entry.event, net),
        withinMs,
      ),
  }
}

function atVote(kind: VoteKind, summary: string): Moment {
  return { ...at(summary, (event) => event.type === 'vote' && event.kind === kind), consensus: 'qbft' }
}

const lastBlockOfEpoch = at(
  'an epoch is about to end',
  (event, { plan }) =>
    event.type === 'head' && (event.number + 1) % qbftSettingsAt(plan.genesis, event.number).epochLength === 0,
)

async function lastSlotOfEpoch(net: Devnet, nodes: readonly string[], withinMs: number): Promise<boolean> {
  const { beacon } = net.plan
  const node = net.running().find((name) => nodes.includes(name))
  const status = node && (await net.rpc<BeaconStatus>(node, 'beacon_status').catch(ignoreUnreachable))
  if (!beacon || !status) return false
  const waitMs = (beacon.slotsPerEpoch - 1 - (status.slot % beacon.slotsPerEpoch)) * beacon.slotMs
  await net.sleep(Math.min(waitMs, withinMs))
  return waitMs <= withinMs
}

/** The moments at which a fault is likeliest to do harm. */
export const MOMENTS = {
  proposal: atVote('proposal', 'it has sent a proposal'),
  prepare: atVote('prepare', 'it has sent its prepare, and not yet its commit'),
  commit: atVote('commit', 'it has sent its commit, and does not have the block yet'),
  'round-change': atVote('round-change', 'it has asked for a new round'),
  block: at('it has a new head', ({ type }) => type === 'head'),
  epoch: {
    summary: lastBlockOfEpoch.summary,
    comes: (net, ...rest) => (net.plan.beacon ? lastSlotOfEpoch(net, ...rest) : lastBlockOfEpoch.comes(net, ...rest)),
  },
  persistence: at('it is about to move its state to disk', ({ type }) => type === 'persisting'),
  sync: at('it is catching up', (event, net) => event.type === 'head' && event.number < net.height()),
  prewarming: at('prewarm tasks have begun', (event) => event.type === 'cache-leased' && event.tasks.length > 0),
} satisfies Record<string, Moment>

type MomentName = keyof typeof MOMENTS

export function momentsOf(consensus: string): MomentName[] {
  const all = Object.entries<Moment>(MOMENTS)
  return all.filter(([, moment]) => (moment.consensus ?? consensus) === consensus).map(([name]) => name as MomentName)
}
