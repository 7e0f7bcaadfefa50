import { dirname, parse, resolve } from 'node:path'
import { z } from 'zod'
import { InputError } from '../../base/errors.ts'
import { VERSION } from '../../base/package.ts'
import { normalizeText, readTextFile } from '../../base/text-file.ts'
import { describeValue } from '../../base/wording.ts'
import { isPlainMap } from '../../base/yaml/document.ts'
import { BUILT_IN, catalogueOf } from '../extensions/modules.ts'
import type { Catalogue } from '../steps/step.ts'
import { readChecks } from './checks-section.ts'
import { Files } from './files.ts'
import { checkTransitionNames, readNetwork } from './network-section.ts'
import { trackNodeNames } from './node-names.ts'
import { Reader, SCENARIO_MEBIBYTES_MAX } from './reader.ts'
import { SCENARIO_FORMAT_VERSION, type Scenario } from './scenario.ts'
import { readSteps } from './steps-section.ts'
import { count, integer, timeLimit } from './values.ts'

/** A recorded copy has its aliases written out. */
const RECORDED_MEBIBYTES_MAX = 16

const text = z.union([z.string().trim().min(1), z.number().transform(String)], 'expected text')

const paths = z.union(
  [
    z
      .string()
      .min(1)
      .transform((path) => [path]),
    z.array(z.string().min(1)),
  ],
  'expected a path, or a list of them',
)

/** The sections are read apart, so that a mistake in one hides none in another. */
export const topLevel = z.strictObject({
  formatVersion: count.optional(),
  name: text.pipe(z.string().max(200)).optional(),
  description: text.optional(),
  seed: integer(0).optional(),
  timeLimit: timeLimit.optional(),
  modules: paths.optional(),
  relativeTo: z.string().optional(),
  network: z.unknown().optional(),
  steps: z.array(z.unknown(), 'expected a list of steps'),
  checks: z.record(z.string(), z.unknown(), 'expected a map from the names of checks to their settings').nullish(),
})

/** Throws an InputError that names every mistake with its line. */
export function loadScenarioFile(path: string): Scenario {
  return parseScenario(readTextFile(path, { mebibytesMax: SCENARIO_MEBIBYTES_MAX }), { file: path })
}

/** Likewise for the copy in a run folder. If that has moved, the files that it names are sought beside `original`. */
export function loadRecordedScenario(path: string, original?: string): Scenario {
  const text = readTextFile(path, { mebibytesMax: RECORDED_MEBIBYTES_MAX })
  return parseScenario(text, { file: path, spareFolder: original && dirname(original) })
}

/** `file` names the scenario in messages, and is what the path of a genesis is relative to. */
export function parseScenario(
  yaml: string,
  { file, spareFolder, catalogue: given }: { file?: string; spareFolder?: string; catalogue?: Catalogue } = {},
): Scenario {
  const reader = new Reader(normalizeText(yaml), file ?? '<scenario>')
  const source = readSource(reader)
  const head = reader.check(topLevel, source, [])?.data
  const folder = resolve(dirname(file ?? ''), typeof source.relativeTo === 'string' ? source.relativeTo : '')
  const files = new Files(folder, spareFolder)
  const modules = paths.safeParse(source.modules).data?.map((path) => files.resolve(path))
  const catalogue = given ?? readCatalogue(reader, modules)
  const network = readNetwork(reader, source.network, { file, files })
  const nodes = trackNodeNames(network, { files, loads: catalogue.loads })
  const steps = readSteps(reader, Array.isArray(source.steps) ? source.steps : [], {
    definitions: catalogue.steps,
    nodes,
  })
  checkTransitionNames(reader, network, nodes.names)
  const checks = readChecks(reader, isPlainMap(source.checks) ? source.checks : {}, catalogue.checks)
  reader.throwMistakes()
  const name = head?.name ?? (file === undefined ? 'scenario' : parse(file).name)
  return {
    name,
    description: head?.description,
    seed: head?.seed,
    timeLimitMs: head?.timeLimit,
    network,
    steps,
    checks,
    modules,
    filesFolder: files.folderIfUsed,
    file,
    source,
  }
}

/** Throws at a module's mistake, without which each of its steps would be reported as unknown. */
function readCatalogue(reader: Reader, modules: string[] = []): Catalogue {
  try {
    return catalogueOf(modules)
  } catch (error) {
    if (!(error instanceof InputError)) throw error
    reader.complain(['modules'], { message: error.message, hint: error.details.join('\n') })
    reader.throwMistakes()
    return BUILT_IN
  }
}

/** A place for anchors, and where JSON names its schema for an editor. */
export const isIgnoredKey = (key: string): boolean => /^(x-|\$schema$)/i.test(key)

/** The top-level map without its ignored keys. Throws where reading on would make no sense. */
function readSource(reader: Reader): Record<string, unknown> {
  const { data } = reader
  if (!isPlainMap(data))
    reader.complain([], { message: `expected a scenario, a map with "steps", found ${describeValue(data)}` })
  const entries = Object.entries(isPlainMap(data) ? data : {}).filter(([key]) => !isIgnoredKey(key))
  const version = count.safeParse(entries.find(([key]) => key.toLowerCase() === 'formatversion')?.[1]).data ?? 0
  if (version > SCENARIO_FORMAT_VERSION)
    reader.complain(['formatVersion'], {
      message: `formatVersion ${version} is newer than chainquake ${VERSION} reads (${SCENARIO_FORMAT_VERSION})`,
      hint: 'update chainquake to run this scenario',
    })
  reader.throwMistakes()
  return Object.fromEntries(entries)
}
