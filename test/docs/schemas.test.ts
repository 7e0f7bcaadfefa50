import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { Ajv } from 'ajv'
import { expect, it } from 'vitest'
import { parse } from 'yaml'
import { z } from 'zod'
import { PACKAGE_ROOT } from '../../base/package.ts'
import { STEPS } from '../../harness/steps/index.ts'
import { reportSchema } from '../../reports/record/report-schema.ts'
import { isWhole } from './fragments.ts'
import { blocksOfKind } from './pages.ts'
import { scenarioSchema } from './scenario-schema.ts'

it('publishes the schema that reports are read with', async () => {
  await expect(`${JSON.stringify(z.toJSONSchema(reportSchema), null, 2)}\n`).toMatchFileSnapshot(
    '../../schemas/report.schema.json',
  )
})

it('publishes the schema of scenarios', async () => {
  await expect(`${JSON.stringify(scenarioSchema(), null, 2)}\n`).toMatchFileSnapshot(
    '../../schemas/scenario.schema.json',
  )
})

it("has an editor take every shipped scenario and every step's example, and mark misspellings", () => {
  const validate = new Ajv({ strict: false }).compile(scenarioSchema())
  const fits = (text) => validate(parse(text, { merge: true }))
  const root = join(PACKAGE_ROOT, 'scenarios')
  const files = readdirSync(root, { recursive: true }).filter((file) => file.endsWith('.yaml'))
  expect(files.filter((file) => !fits(readFileSync(join(root, file), 'utf8')))).toEqual([])
  expect(STEPS.flatMap(({ examples }) => examples).filter((example) => !fits(`steps:\n  - ${example}`))).toEqual([])
  const inDocs = blocksOfKind('scenario').flatMap(({ text }) => (isWhole(text) ? [text] : []))
  const sound = [
    '{ modules: ours.mjs, steps: [blink: v0, blink, load: { kind: ours }], checks: { ours: off } }',
    '{ $schema: a.json, network: null, steps: [load: null] }',
  ]
  expect([...inDocs, ...sound].filter((text) => !fits(text))).toEqual([])
  const mistaken = [
    'steps: [crsh: v0]',
    'steps: [crash]',
    'steps: [heal: { on: v0 }]',
    'steps: [load: { tps: 0 }]',
    'steps: [limit: { on: v0, cpus: 5000 }]',
    'steps: [load: { kind: ours }]',
    'steps: [expect: { progres: 1 }]',
    '{ steps: [], network: { validator: 1 } }',
    '{ steps: [], checks: { livenes: off } }',
  ]
  expect(mistaken.filter(fits)).toEqual([])
})
