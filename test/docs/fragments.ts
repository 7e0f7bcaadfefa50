import { withModules } from '../../harness/extensions/modules.ts'
import { parseScenario } from '../../harness/scenario/load.ts'

export const isWhole = (yaml) => /^steps:/m.test(yaml)

/** Steps by themselves have to fit one of these. */
const NETWORKS = ['{ followers: 1 }', '{ consensus: pos, followers: 1 }']

/** Reads a list of steps. Throws the loader's mistakes for each network. */
export function loadSteps(yaml, file = undefined) {
  const mistakes = []
  for (const network of NETWORKS) {
    try {
      return parseScenario(`network: ${network}\nsteps:\n${yaml.replace(/^/gm, '  ')}`, { file })
    } catch (error) {
      mistakes.push(`with ${network}: ${error.message}`)
    }
  }
  throw new Error(mistakes.join('\n'))
}

/** Reads a scenario, some of its sections, or a list of steps. */
export async function loadYaml(yaml, file = undefined) {
  if (isWhole(yaml)) return withModules(() => parseScenario(yaml, { file }))
  if (/^- /m.test(yaml)) return loadSteps(yaml, file)
  return withModules(() => parseScenario(`${yaml}\nsteps: []`, { file }))
}
