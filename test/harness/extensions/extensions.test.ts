import assert from 'node:assert'
import { readFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import { devnet } from '../../../harness/index.ts'
import { workplace } from '../../workplace.ts'

const MODULE = `
const SINK = '0x00000000000000000000000000000000000000aa'
export default {
  steps: [{
    name: 'blink',
    parse(node) {
      if (typeof node !== 'string') throw new Error('expected the name of a node')
      return node
    },
    async run(node, { step, sleep, client, note }) {
      await step('crash', node)
      await sleep(1000)
      await step('restart', node)
      note('height', Number(await client(node).getBlockNumber()))
    },
  }],
  loads: [{ name: 'tips', gas: 21000, draft: ({ random }) => ({ to: SINK, value: 1n }) }],
  checks: [{
    name: 'few-tips',
    unit: 'tips',
    judge({ chain, notes }, findings) {
      const tips = chain.flatMap(({ block }) => block.transactions).filter(({ to }) => to === SINK)
      findings.examine(tips.length)
      if (notes('height').length !== 1) findings.inconclusive('nothing blinked')
      if (tips.length > 3) findings.violation(tips.length + ' tips are too many')
    },
  }],
}`
const scenarioOf = (count, blink = 'v1', modules = './ours.mjs') => `
modules: [${modules}]
network: { validators: 4, blockTime: 500ms }
steps:
  - load: { kind: tips, count: ${count} }
  - blink: ${blink}
  - wait: { blocks: 2 }`

it('a module adds a step, a load and a check to the scenarios that name it, in threads and in a replay', async () => {
  const { at, chainquake } = workplace({
    'suite/ours.mjs': MODULE,
    'suite/few.yaml': scenarioOf(3),
    'suite/many.yaml': scenarioOf(4),
  })
  const { status } = await chainquake('run', 'suite', '--seed', '1', '--jobs', '2', '--out', 'out')
  const { scenarios } = JSON.parse(readFileSync(at('out/report.json'), 'utf8'))
  expect([status, ...scenarios.map(({ checks }) => checks.at(-1))]).toMatchObject([
    1,
    { name: 'few-tips', verdict: 'pass', examined: 3 },
    { verdict: 'fail', violations: [{ message: '4 tips are too many' }] },
  ])
  expect(await chainquake('replay', 'out/many')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining(scenarios[1].fingerprint.slice(0, 8)),
  })
})

it.each([
  ['arguments that the step refuses', MODULE, scenarioOf(1, '[v1]'), /s\.yaml:6.*expected the name of a node/],
  ['a module that is not there', MODULE, scenarioOf(1, 'v1', './theirs.mjs'), /there is no module .*theirs\.mjs/],
  ['a module that throws', 'throw new Error("oops")', scenarioOf(1), /cannot load the module .*oops/],
  ['a module with no default export', 'export const steps = []', scenarioOf(1), /must be \{ steps, checks, loads \}/],
  [
    'a name that is taken',
    'export default { steps: [{ name: "Crash", run() {} }] }',
    scenarioOf(1),
    /adds the step "Crash", and there already is one/,
  ],
])('%s: refused before the run', async (_, module, scenario, words) => {
  const { chainquake } = workplace({ 'ours.mjs': module, 's.yaml': scenario })
  expect(await chainquake('validate', 's.yaml')).toMatchObject({ status: 2, stderr: expect.stringMatching(words) })
})

const withExtensions = (extensions) => devnet({ seed: 1, validators: 1, extensions })

it.each([
  ['calls fail', 'fail', (_, tools) => tools.fail('not so')],
  ['fails an assertion', 'fail', () => assert.fail('not so')],
  ['throws', 'inconclusive', () => Promise.reject(new TypeError('not so'))],
])('a step in code that %s gives %s', async (_, verdict, run) => {
  await using net = await withExtensions({ steps: [{ name: 'probe', run }] })
  await expect(net.probe()).rejects.toMatchObject({ verdict, message: expect.stringContaining('not so') })
})

it('a step in code is undone before the checks', async () => {
  const seen = []
  await using net = await withExtensions({
    steps: [{ name: 'jam', run: (args) => void seen.push(args), undo: () => void seen.push('undone') }],
  })
  await net.jam({ level: 3n, key: Uint8Array.of(1) })
  await net.check()
  expect(seen).toEqual([{ level: 3n, key: Uint8Array.of(1) }, 'undone'])
})

it.each([
  ['throws', () => Promise.reject(new Error('lost'))],
  ['examines nothing', () => {}],
])('a check in code that %s is no pass', async (_, judge) => {
  await using net = await withExtensions({ checks: [{ name: 'ours', judge }] })
  await expect(net.check()).rejects.toMatchObject({ verdict: 'inconclusive', message: expect.stringContaining('ours') })
})

it('a load that drafts nonsense is named', async () => {
  await using net = await withExtensions({ loads: [{ name: 'ours', gas: 21_000, draft: () => ({ to: '0x12' }) }] })
  await expect(net.load({ kind: 'ours', count: 1 }).then(() => net.check())).rejects.toThrow(
    'the load ours could not draft',
  )
})
