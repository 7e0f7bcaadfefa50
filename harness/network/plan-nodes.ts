import { InputError } from '../../base/errors.ts'
import { ABILITIES } from '../../nodes/adapters/client-spec.ts'
import { lacks } from '../../nodes/adapters/known-clients.ts'
import type { NetworkConfig } from '../scenario/scenario.ts'
import { nodePlan } from './keys.ts'
import type { NetworkPlan, NodePlan } from './plan.ts'
import { clientOf } from './plan-clients.ts'
import { checkTopology } from './topology.ts'

type Counts = Pick<NetworkConfig, 'validators' | 'followers' | 'sentries' | 'publicNodes'>

/** `v0`, `f0`, `s0`, `p0` and on. */
export function firstNodes({
  validators,
  followers,
  sentries = 0,
  publicNodes = 0,
}: Counts): Pick<NodePlan, 'name' | 'role'>[] {
  const numbered = (role: NodePlan['role'], length: number) =>
    Array.from({ length }, (_, index) => ({ name: `${role.charAt(0)}${index}`, role }))
  return [
    ...numbered('validator', validators),
    ...numbered('follower', followers),
    ...numbered('sentry', sentries),
    ...numbered('public', publicNodes),
  ]
}

/** Throws `InputError`. */
export function planNodes(config: NetworkConfig): NodePlan[] {
  const { topology = {}, nodes: settings = {}, gateway } = config
  const first = firstNodes(config)
  const front = ['public', 'follower', 'validator'].find((kind) => first.some(({ role }) => role === kind))
  const nodes = first.map(({ name, role }): NodePlan => {
    const history = settings[name]?.history ?? config.history
    return {
      ...nodePlan(name, role),
      client: clientOf(config, name),
      retention: history === 'archive' ? undefined : history,
      relaysVotes: relaysVotes(role, { hasSentries: hasSentries(config) }),
      peers: topology[name],
      isBehindGateway: gateway && (gateway.nodes?.includes(name) ?? role === front),
    }
  })
  const misfit = nodes.map(misfitOfPlan).find(Boolean)
  if (misfit) throw new InputError(misfit)
  checkTopology(nodes, { isQbft: config.consensus === 'qbft' })
  return nodes
}

/** Under proof of stake every beacon node relays, so a sentry is just a follower. */
export function hasSentries({ consensus, sentries = 0 }: NetworkConfig): true | undefined {
  return (consensus === 'qbft' && sentries > 0) || undefined
}

export function relaysVotes(
  role: NodePlan['role'],
  { hasSentries }: Pick<NetworkPlan, 'hasSentries'>,
): boolean | undefined {
  return hasSentries && (role === 'validator' || role === 'sentry' || undefined)
}

/** Why a node's client cannot do what the node is to do, if it cannot. */
export function misfitOfPlan({
  name,
  client,
  retention,
  relaysVotes,
  origin,
}: Omit<NodePlan, 'key' | 'role'>): string | undefined {
  if (!lacks(client, 'operations')) return undefined
  const task = (retention && 'prune') || (relaysVotes && 'relay votes') || (origin && 'start from saved data')
  return task ? `${name} cannot ${task}: it runs ${client?.name}, which does not ${ABILITIES.operations}` : undefined
}
