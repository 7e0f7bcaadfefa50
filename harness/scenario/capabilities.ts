import { InputError } from '../../base/errors.ts'
import type { ClientSpec } from '../../nodes/adapters/client-spec.ts'
import { factsOf, isPlainOwnClient } from '../../nodes/adapters/known-clients.ts'
import { clientOf, clientsNamedIn } from '../network/plan-clients.ts'
import { RUNTIMES } from '../runtimes/index.ts'
import { STEPS } from '../steps/index.ts'
import { firstNodeNames } from './node-names.ts'
import type { Scenario, Step } from './scenario.ts'

/** Throws an InputError that names each step, at any depth, and each client that the runtime cannot serve. */
export function requireCapabilities(
  scenario: Pick<Scenario, 'name' | 'file' | 'steps'> & Partial<Pick<Scenario, 'network'>>,
  runtime: string,
  mutant?: string,
): void {
  const { network } = scenario
  const placeOf = (line?: number) => `${scenario.file ?? scenario.name}${line === undefined ? '' : `:${line}`}`
  const ofClient = (client: ClientSpec | undefined, line?: number) => {
    const obstacle = client && obstacleTo(client, runtime)
    return obstacle ? [`${placeOf(line)}: ${obstacle}`] : []
  }
  const hasOwnClient = !network || firstNodeNames(network).some((name) => !factsOf(clientOf(network, name)))
  const [message, ...details] = new Set([
    ...(network ? clientsNamedIn(network).flatMap((client) => ofClient(client)) : []),
    ...(network?.beacon && runtime !== 'process' ? [`${placeOf()}: Lodestar needs --runtime process`] : []),
    ...(mutant && !hasOwnClient
      ? [`${placeOf()}: no node runs chainquake's own client, so no mutant can be planted`]
      : []),
    ...flatten(scenario.steps).flatMap(({ name, args, line }) => {
      const { needs, joins } = STEPS.find((definition) => definition.name === name) ?? {}
      if (needs === undefined || RUNTIMES[runtime]?.capabilities.includes(needs))
        return ofClient(joins?.(args).client, line)
      return [`${placeOf(line)}: the ${runtime} runtime cannot do the step "${name}"`]
    }),
  ])
  if (message) throw new InputError(message, { details })
}

/** A binary or an image that is ignored would have the user believe that it was tested. */
function obstacleTo(client: ClientSpec, runtime: string): string | undefined {
  const { name, command, image, description } = client
  if (runtime === 'sim')
    return isPlainOwnClient(client)
      ? undefined
      : `the simulator runs only chainquake's own client, with no binary, image or flags: run ${name} with --runtime process or docker`
  if (runtime === 'process')
    return image && !command ? `${name} has an image and no binary, which --runtime process needs` : undefined
  return !image && (command || description) ? `${name} has no image, which --runtime ${runtime} needs` : undefined
}

function flatten(steps: Step[]): Step[] {
  return steps.flatMap((step) => [step, ...flatten(step.children.flat())])
}
