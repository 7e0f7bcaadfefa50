// The reference pages are written from the definitions. After changing one: npx vitest run test/docs --update
import { expect, it } from 'vitest'
import { z } from 'zod'
import { CHECKS } from '../../harness/checks/index.ts'
import { LOADS } from '../../harness/load/index.ts'
import { READS } from '../../harness/load/reads.ts'
import { RUNTIMES } from '../../harness/runtimes/index.ts'
import { parseScenario } from '../../harness/scenario/load.ts'
import { trackNodeNames } from '../../harness/scenario/node-names.ts'
import { STEPS } from '../../harness/steps/index.ts'

const GENERATED = '<!-- Written from the definitions by test/docs/reference.test.ts. -->'
const { parts } = trackNodeNames({ consensus: 'qbft', validators: 4, followers: 1 })

const row = (cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`
const table = (head, rows) => [head, head.map(() => '---'), ...rows].map(row).join('\n')
const page = (...blocks) => `${[GENERATED, ...blocks].filter(Boolean).join('\n\n')}\n`

function keysOf(schema) {
  const json = z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any' })
  const objects = [json, ...(json.anyOf ?? [])].filter((branch) => branch.properties)
  return objects.flatMap(({ properties, required = [] }) =>
    Object.entries(properties).map(([key, { description }]) => {
      expect(description, `the description of ${key}`).toBeTruthy()
      const need = json.anyOf ? ' (required in a map)' : ' (required)'
      return [`\`${key}\`${required.includes(key) ? need : ''}`, description]
    }),
  )
}

function stepSection({ name, summary, examples, consensus, schema }) {
  const keys = keysOf(schema(parts))
  return [
    `## ${name}`,
    consensus ? `${summary} Only with \`consensus: ${consensus}\`.` : summary,
    ['```yaml', ...examples.map((example) => `- ${example}`), '```'].join('\n'),
    keys.length > 0 && table(['key', 'meaning'], keys),
  ]
}

it('docs/steps.md follows the steps', async () => {
  const intro =
    'Steps run in order. Where a step takes nodes, it takes [names, roles and groups](scenarios.md). Doing to a node what is already so, such as crashing a stopped one, does nothing. Every fault is undone at [the end of the run](verdicts.md).'
  const byRuntime = table(
    ['step', ...Object.keys(RUNTIMES)],
    [...STEPS.filter(({ needs }) => needs), { name: 'every other' }].map(({ name, needs }) => [
      needs ? `\`${name}\`` : name,
      ...Object.values(RUNTIMES).map(({ capabilities }) => (!needs || capabilities.includes(needs) ? 'yes' : 'no')),
    ]),
  )
  const refusal = 'A step that the [runtime](runtimes.md) lacks is refused before anything starts.'
  await expect(page('# Steps', intro, byRuntime, refusal, ...STEPS.flatMap(stepSection))).toMatchFileSnapshot(
    '../../docs/steps.md',
  )
})

it('docs/loads.md follows the load kinds', async () => {
  const rows = [...LOADS, READS].map(({ name, summary }) => [`\`${name}\``, summary])
  const intro =
    'The `kind` of a [`load` step](steps.md#load). The seed decides each transaction, and the node that gets it.'
  await expect(page('# Loads', intro, table(['kind', 'sends'], rows))).toMatchFileSnapshot('../../docs/loads.md')
})

it('docs/checks.md follows the checks', async () => {
  const rows = CHECKS.map(({ name, summary, unit, options }) => [
    `\`${name}\``,
    summary,
    unit,
    options
      ? keysOf(options)
          .map((key) => key.join(': '))
          .join(' ')
      : '',
  ])
  const intro =
    'Every check that applies runs in every scenario; only `differential` has to be asked for. [Verdicts](verdicts.md) gives the bounds and the exceptions.'
  const text = page('# Checks', intro, table(['check', 'guards', 'examines', 'options'], rows))
  await expect(text).toMatchFileSnapshot('../../docs/checks.md')
})

it.each(
  STEPS.flatMap(({ name, examples, consensus = 'qbft' }) => examples.map((example) => [example, name, consensus])),
)('the example %s is valid', (example, name, consensus) => {
  const { steps } = parseScenario(
    `name: example\nnetwork: { consensus: ${consensus}, followers: 1 }\nsteps:\n  - ${example}\n`,
    {},
  )
  expect(steps.map((step) => step.name)).toEqual([name])
})
