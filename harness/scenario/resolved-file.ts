import { writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { Document, isScalar, visit } from 'yaml'
import { genesisToJson } from '../../base/genesis-json.ts'
import { isPlainMap } from './document.ts'
import { SCENARIO_FORMAT_VERSION, type Scenario } from './scenario.ts'

const GENESIS_FILE = 'genesis.json'

/** Writes `scenario.yaml` into a folder that then holds all that it takes to run it again. Returns its path. */
export function writeResolvedScenario(scenario: Scenario, { folder, seed }: { folder: string; seed: number }): string {
  const { description, network, steps, checks } = scenario.source
  const { genesis } = scenario.network
  if (genesis) writeFileSync(join(folder, GENESIS_FILE), `${JSON.stringify(genesisToJson(genesis), null, 2)}\n`)
  const document = new Document({
    formatVersion: SCENARIO_FORMAT_VERSION,
    name: scenario.name,
    description,
    seed,
    network: genesis && isPlainMap(network) ? { ...network, genesis: GENESIS_FILE } : network,
    steps,
    checks,
  })
  // As people write them: short lists and the arguments of steps on one line.
  visit(document, {
    Seq(_, list, ancestors) {
      list.flow = ancestors.length > 3 && list.items.every(isScalar)
    },
    Map(key, map, ancestors) {
      map.flow = key === 'value' && ancestors.length > 3 && map.items.every(({ value }) => isScalar(value))
    },
  })
  const path = join(folder, 'scenario.yaml')
  writeFileSync(path, document.toString({ lineWidth: 0 }))
  return path
}
