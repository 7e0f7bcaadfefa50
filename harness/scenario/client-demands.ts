import { ABILITIES } from '../../nodes/adapters/client-spec.ts'
import { knownClientOf, lacks } from '../../nodes/adapters/known-clients.ts'
import { LODESTAR } from '../../nodes/adapters/lodestar.ts'
import { originalOf } from '../network/keys.ts'
import type { Demand, StepDefinition } from '../steps/step.ts'
import type { NodeNames } from './node-names.ts'

/** Why the network's clients cannot do a step, if they cannot. */
export function clientRefusal(definition: StepDefinition, args: unknown, nodes: NodeNames): string | undefined {
  const { name, isCustom } = definition
  const { network } = nodes.parts
  const members = [...nodes.members.values()]
  if (isCustom || !(network.beacon || members.some(({ client }) => client))) return undefined

  // These two leave the harness no beacon node to steer or to ask.
  const alone = members.map(({ client }) => client).find((client) => client && knownClientOf(client)?.alone)
  const [driver, steps] = network.beacon
    ? ['Lodestar', LODESTAR.steps]
    : [alone?.name, alone && knownClientOf(alone)?.alone?.steps]
  const words = JSON.stringify(args ?? null, (_, value) => (typeof value === 'bigint' ? '' : value))
  if (steps && !steps.some((step) => step === name))
    return `${driver} cannot do the step "${name}": it can do ${steps.join(', ')}`
  if (steps && /"proposer"|"validators":/.test(words))
    return `${driver} does not tell who the validators or the proposer are`
  if (
    network.consensus === 'qbft' &&
    words.includes('"proposer"') &&
    members.every(({ client }) => lacks(client, 'events'))
  )
    return 'no client here tells whose turn it is to propose'

  const unmet = definition
    .demands?.(args, network)
    .map((demand) => unmetDemand(demand, nodes))
    .find(Boolean)
  return unmet && `the step "${name}" cannot be done: ${unmet}`
}

function unmetDemand(demand: Demand, { members }: NodeNames): string | undefined {
  const { ability } = demand
  if ('any' in demand) {
    const able = [...members.values()].filter(
      ({ client, isValidator }) => !lacks(client, ability) && (isValidator || demand.any === 'node'),
    )
    return able.length > 0
      ? undefined
      : `it takes a ${demand.any} whose client can ${ABILITIES[ability]}, as chainquake's own can`
  }
  const references = [demand.on ?? 'all'].flat().map((name) => originalOf(name) ?? name)
  // A role or a group could turn out to be any node.
  const names = references.every((name) => members.has(name)) ? references : [...members.keys()]
  const unable = names.find((name) => lacks(members.get(name)?.client, ability))
  return unable && `${unable} runs ${members.get(unable)?.client?.name}, which does not ${ABILITIES[ability]}`
}
