import { normalizeText } from '../../base/text-file.ts'
import type { StepContext } from '../steps/step.ts'
import { trackNodeNames } from './node-names.ts'
import { Reader } from './reader.ts'
import type { NetworkConfig, Step } from './scenario.ts'
import { readSteps } from './steps-section.ts'

/** Stands in messages where a scenario has its file. */
export const STEPS_LABEL = '<step>'

/** Reads a step, or a list of them, for a network that is running. Throws an InputError that names every mistake. */
export function parseSteps(yaml: string, { net, variables, catalogue }: StepContext): Step[] {
  const reader = new Reader(normalizeText(yaml), STEPS_LABEL)
  const { genesis, beacon, beaconClient, defaultClient } = net.plan
  const network: NetworkConfig = {
    consensus: beacon ? 'pos' : 'qbft',
    validators: 0,
    followers: 0,
    genesis,
    blockTimeMs: beacon?.slotMs,
    epochLength: beacon?.slotsPerEpoch,
    client: defaultClient,
    beacon: beaconClient,
    history: net.plan.defaultRetention,
    gateway: net.plan.gateway,
  }
  const nodes = trackNodeNames(network, { loads: catalogue.loads })
  for (const name of net.nodes.names()) {
    const { role, client } = net.nodes.get(name).plan
    nodes.names.push(name)
    nodes.members.set(name, { isValidator: role === 'validator', client })
  }
  const steps = readSteps(reader, reader.data, {
    definitions: catalogue.steps,
    nodes,
    variables: variables.keys(),
    root: [],
  })
  reader.throwMistakes()
  return steps
}

/** JSON is YAML too. A bigint is written as its digits, which every value reads exactly. */
export function dataToYaml(data: unknown): string {
  return JSON.stringify(data, (_, value) => (typeof value === 'bigint' ? `${value}` : value), 1)
}

/** A step that code calls by its name. A user's own gets its arguments as they are, and not as YAML would hold them. */
export function stepsOfCall(name: string, args: unknown, context: Parameters<typeof parseSteps>[1]): Step[] {
  if (context.catalogue.steps.some((step) => step.isCustom && step.name === name))
    return [{ name, args, children: [], text: name }]
  return parseSteps(dataToYaml({ [name]: args ?? null }), context).map((step) => ({ ...step, line: undefined }))
}
