import { writeFileSync } from 'node:fs'
import { join, relative } from 'node:path'
import { Document, isScalar, isSeq, visit } from 'yaml'
import { formatDuration } from '../../base/duration.ts'
import type { Genesis } from '../../base/genesis.ts'
import { genesisToJson } from '../../base/genesis-json.ts'
import { isPlainMap } from '../../base/yaml/document.ts'
import { SCENARIO_FILE } from '../../reports/record/evidence.ts'
import { SCENARIO_FORMAT_VERSION, type Scenario } from './scenario.ts'

const GENESIS_FILE = 'genesis.json'
const INDENTED_LENGTH_MAX = 2 ** 20

/** Writes `scenario.yaml` into a folder that then holds all that it takes to run it again. Returns its path. */
export function writeResolvedScenario(scenario: Scenario, { folder, seed }: { folder: string; seed: number }): string {
  const { genesis } = scenario.network
  if (genesis) writeFileSync(join(folder, GENESIS_FILE), genesisText(genesis))
  const path = join(folder, SCENARIO_FILE)
  writeFileSync(path, scenarioText(scenario, seed, folder))
  return path
}

/** A genesis of its own is expected beside the file. */
export function scenarioText(scenario: Scenario, seed: number, folder = '.'): string {
  const { description, modules, network, steps, checks } = scenario.source
  const { genesis } = scenario.network
  const document = new Document({
    formatVersion: SCENARIO_FORMAT_VERSION,
    name: scenario.name,
    description,
    seed,
    timeLimit: scenario.timeLimitMs && formatDuration(scenario.timeLimitMs),
    relativeTo: scenario.filesFolder && (relative(folder, scenario.filesFolder) || '.'),
    modules,
    network: genesis && isPlainMap(network) ? { ...network, genesis: GENESIS_FILE } : network,
    steps,
    checks,
  })
  // As people write them: short lists and the arguments of steps on one line.
  visit(document, {
    Seq(_, list, ancestors) {
      list.flow = list.items.length === 0 || (ancestors.length > 3 && list.items.every(isFlat))
    },
    Map(key, map, ancestors) {
      map.flow = key === 'value' && ancestors.length > 3 && map.items.every(({ value }) => isFlat(value))
    },
  })
  return document.toString({ lineWidth: 0 })
}

/** Indentation could take a large one past the limit of what is read back. */
function genesisText(genesis: Genesis): string {
  const json = genesisToJson(genesis)
  const compact = JSON.stringify(json)
  return `${compact.length > INDENTED_LENGTH_MAX ? compact : JSON.stringify(json, null, 2)}\n`
}

function isFlat(node: unknown): boolean {
  return isScalar(node) || (isSeq(node) && node.items.every(isScalar))
}
