import { spawnSync } from 'node:child_process'
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, describe, expect, it } from 'vitest'
import { PACKAGE_ROOT } from '../../base/package.ts'
import { blocksOfKind } from './pages.ts'

/** A property's cases are whole simulations, and drawn ones would make this test differ from run to run. */
const FEW_RUNS = 'numRuns: 2, seed: 1'

// Within the package, so that `chainquake` is the built library as its `exports` give it.
mkdirSync(join(PACKAGE_ROOT, '.chainquake'), { recursive: true })
const folder = mkdtempSync(join(PACKAGE_ROOT, '.chainquake', 'examples-'))
afterAll(() => rmSync(folder, { recursive: true }))

const examples = blocksOfKind('code').map((block) => ({
  ...block,
  path: join(folder, `${block.place.replace(/\W/g, '-')}.${block.language}`),
}))
for (const { path, text } of examples) writeFileSync(path, text.replace(/numRuns: \d+/, FEW_RUNS))

for (const { place, path, text } of examples.filter(({ marks }) => !marks.tested)) {
  // The tests of an example become tests of this file. A module of extensions is also run by the scenario that names it.
  if (text.includes("from 'vitest'")) describe(place, () => import(path))
  else it(`${place} runs`, () => import(path))
}

it('has examples that the published types take', () => {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    checkJs: true,
    module: 'nodenext',
    target: 'esnext',
    types: ['node'],
  }
  writeFileSync(
    join(folder, 'tsconfig.json'),
    JSON.stringify({ compilerOptions, files: examples.map(({ path }) => path) }),
  )
  const { status, stdout } = spawnSync(join(PACKAGE_ROOT, 'node_modules/.bin/tsc'), ['--project', folder], {
    encoding: 'utf8',
  })
  expect([stdout, status]).toEqual(['', 0])
})
