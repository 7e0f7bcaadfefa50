import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { MUTANT_NAMES } from '../../nodes/mutants/catalogue.ts'
import { causesOf } from '../../reports/objections.ts'
import { simulate } from '../simulate.ts'

// That each repro passes without its mutant is tested with the shipped suites.
it.each(MUTANT_NAMES)('%s fails its repro, by the check that the file names', async (mutant) => {
  const text = readFileSync(join(import.meta.dirname, `../../scenarios/mutants/${mutant}.yaml`), 'utf8')
  const { result } = await simulate(text, { seed: Number(/^seed: (\d+)/m.exec(text)[1]), mutant })
  expect(result.verdict).toBe('fail')
  expect(causesOf(result)).toContain(/^description: .* by (.*)\.$/m.exec(text)[1])
})
