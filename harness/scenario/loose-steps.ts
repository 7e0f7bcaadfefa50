import { normalizeText } from '../../base/text-file.ts'
import type { NetworkPlan } from '../network/plan.ts'
import { STEPS } from '../steps/index.ts'
import { trackNodeNames } from './node-names.ts'
import { Reader } from './reader.ts'
import type { Step } from './scenario.ts'
import { readSteps } from './steps-section.ts'

/** Stands in messages where a scenario has its file. */
export const STEPS_LABEL = '<step>'

/** Reads a step, or a list of them, for a network that is running. Throws an InputError that names every mistake. */
export function parseSteps(
  yaml: string,
  running: { plan: NetworkPlan; nodes: readonly string[]; variables: Iterable<string> },
): Step[] {
  const reader = new Reader(normalizeText(yaml), STEPS_LABEL)
  const { genesis, beacon } = running.plan
  const nodes = trackNodeNames({
    consensus: beacon ? 'pos' : 'qbft',
    validators: 0,
    followers: 0,
    genesis,
    blockTimeMs: beacon?.slotMs,
    epochLength: beacon?.slotsPerEpoch,
  })
  nodes.names.push(...running.nodes)
  const steps = readSteps(reader, reader.data, { definitions: STEPS, nodes, variables: running.variables, root: [] })
  reader.throwMistakes()
  return steps
}
