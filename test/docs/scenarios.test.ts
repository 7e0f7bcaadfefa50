import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { PACKAGE_ROOT } from '../../base/package.ts'
import { RUNTIMES } from '../../harness/runtimes/index.ts'
import { requireCapabilities } from '../../harness/scenario/capabilities.ts'
import { runJob } from '../../harness/suite/run-job.ts'
import { scratch } from '../scratch.ts'
import { objections } from '../simulate.ts'
import { isWhole, loadYaml } from './fragments.ts'
import { blocksOfKind, byPlace, filesGivenTo } from './pages.ts'
import { isShownFailing } from './shell.ts'

const BUILT_BY_FOUNDRY = {
  'out/Token.sol/Token.json': readFileSync(join(PACKAGE_ROOT, 'examples/log-indexer/Token.json')),
}

function load({ page, text, file = 'example.yaml' }) {
  return loadYaml(text, scratch({ ...BUILT_BY_FOUNDRY, ...filesGivenTo(page) })(file))
}

function runtimesFor(scenario) {
  return Object.keys(RUNTIMES).filter((name) => {
    try {
      requireCapabilities(scenario, name)
      return true
    } catch {
      return false
    }
  })
}

const blocks = blocksOfKind('scenario')
// One that a transcript shows failing is run there, by its command.
const isToRun = ({ text, marks, file }) => isWhole(text) && !marks.tested && !isShownFailing(file)

it.each(byPlace(blocks.filter((block) => !isToRun(block))))('%s is valid', async (_, block) => {
  await load(block)
})

it.each(byPlace(blocks.filter(isToRun)))('%s passes, or needs another runtime', async (_, block) => {
  const scenario = await load(block)
  const runtimes = runtimesFor(scenario)
  if (!runtimes.includes('sim')) return expect(runtimes).not.toEqual([])
  const { result } = await runJob({ scenario, seed: scenario.seed ?? 1, runtime: 'sim', settings: {} }, {})
  expect(result.verdict, objections(result).join('\n')).toBe('pass')
})
