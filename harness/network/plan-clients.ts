import { InputError } from '../../base/errors.ts'
import type { ClientSpec } from '../../nodes/adapters/client-spec.ts'
import { knownClientOf } from '../../nodes/adapters/known-clients.ts'
import { LODESTAR } from '../../nodes/adapters/lodestar.ts'
import type { NetworkConfig } from '../scenario/scenario.ts'
import { baseGenesis } from './base-genesis.ts'
import { newestFork } from './forks.ts'

export function clientOf({ nodes = {}, client }: NetworkConfig, name: string): ClientSpec | undefined {
  return (Object.hasOwn(nodes, name) ? nodes[name]?.client : undefined) ?? client
}

export function clientsNamedIn({ nodes = {}, client }: NetworkConfig): ClientSpec[] {
  return [...(client ? [client] : []), ...Object.values(nodes).flatMap((node) => node.client ?? [])]
}

function otherNodeCount({ followers, sentries = 0, publicNodes = 0 }: NetworkConfig): number {
  return followers + sentries + publicNodes
}

/** Why this client cannot be a node of this network, if it cannot. */
export function misfitOf(client: ClientSpec, config: NetworkConfig, { isJoining = false } = {}): string | undefined {
  const known = knownClientOf(client)
  if (known && !known.consensus.includes(config.consensus))
    return `${client.name} needs consensus: ${known.consensus[0]}`
  const isCrowded = isJoining || config.validators + otherNodeCount(config) > 1 || config.beacon
  return known?.alone && isCrowded
    ? `${client.name} is a whole network: it takes validators: 1, and no other node or beacon`
    : undefined
}

/** Throws `InputError`. */
export function checkClients(config: NetworkConfig): void {
  const misfit = clientsNamedIn(config)
    .map((client) => misfitOf(client, config))
    .find(Boolean)
  if (misfit) throw new InputError(misfit)
  if (!config.beacon) return
  const { slotMsMin, slotsPerEpoch, fork } = LODESTAR
  const { blockTimeMs = 0, epochLength = slotsPerEpoch } = config
  const needs = [
    ...(config.consensus === 'pos' ? [] : ['consensus: pos']),
    ...(newestFork(baseGenesis(config)) === fork ? [] : [`fork: ${fork}`]),
    ...(blockTimeMs >= slotMsMin && blockTimeMs % 1000 === 0
      ? []
      : [`a blockTime of ${slotMsMin / 1000} or more whole seconds`]),
    ...(epochLength === slotsPerEpoch ? [] : [`epochLength: ${slotsPerEpoch}`]),
    ...(otherNodeCount(config) === 0 ? [] : ['no followers']),
    ...(config.topology ? ['no topology'] : []),
  ]
  if (needs.length > 0) throw new InputError(`Lodestar needs ${needs.join(', and ')}`)
}
