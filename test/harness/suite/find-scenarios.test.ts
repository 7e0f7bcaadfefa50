import { readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { PACKAGE_ROOT } from '../../../base/package.ts'
import { findScenarioFiles, shippedScenarios } from '../../../harness/suite/find-scenarios.ts'
import { refusal, scratch } from '../../scratch.ts'

const tree = (...names) => scratch(Object.fromEntries(names.map((name) => [name, ''])))

it('finds the YAML files under a folder by name, and none that is hidden or installed', () => {
  const at = tree('b.yaml', 'C.YML', 'a/z.yml', 'genesis.json', '.runs/old.yaml', 'node_modules/x/y.yaml')
  expect(findScenarioFiles([at()])).toEqual([at('C.YML'), at('a/z.yml'), at('b.yaml')])
})

it('finds scenarios in JSON too, broken ones among them, and passes over the genesis files beside them', () => {
  const at = scratch({
    'artifact.json': '{ "abi": [] }',
    'broken.json': '{ "steps": [',
    'genesis.yaml': 'config:\n  chainId: 1',
    'misplaced.yaml': 'config: 1\nsteps: []',
    'misspelt.json': '{ "network": {}, "stpes": [] }',
    'only-misspelt.json': '{ "stpes": [] }',
    'wide.json': Buffer.from('\uFEFF{ "Steps": [] }', 'utf16le'),
  })
  const expected = ['broken.json', 'misplaced.yaml', 'misspelt.json', 'only-misspelt.json', 'wide.json']
  expect(findScenarioFiles([at()])).toEqual(expected.map((name) => at(name)))
})

it('finds JSON that is saved in another encoding, with comments or with other quotes', () => {
  const at = scratch({
    'bare.json': '{ network: { validators: 1 }, steps: [heal] }',
    'commented.json': '{ "name": "a",\n // why\n "steps": [] }',
    'latin.json': Buffer.from('{ "name": "réseau coupé", "steps": [] }', 'latin1'),
    'single.json': "{ 'steps': ['heal'] }",
  })
  expect(findScenarioFiles([at()])).toEqual(
    ['bare.json', 'commented.json', 'latin.json', 'single.json'].map((name) => at(name)),
  )
})

it('passes over other data, and names what could have been meant as a scenario', () => {
  const at = scratch({
    'a.yaml': '',
    'buses.json': '{ "line": 4, "stops": [] }',
    'deployment.json': '{ "network": { "chainId": 1337 }, "address": "0x00" }',
    'genesis.yaml': '# network: staging\nconfig:\n  chainId: 1',
    'list.json': '[{ "steps": [] }]',
    'nested.json': '{ "jobs": { "steps": [] } }',
    'scenario.schema.json': readFileSync(join(PACKAGE_ROOT, 'schemas/scenario.schema.json')),
  })
  symlinkSync(at('gone'), at('link.json'))
  const lines = []
  expect(findScenarioFiles([at()], { onLeftOut: (line) => lines.push(line) })).toEqual([at('a.yaml')])
  expect(lines).toEqual([
    `left out ${at('buses.json')}: it has no list of "steps"`,
    `left out ${at('deployment.json')}: it has no "steps"`,
    expect.stringMatching(/link\.json: no such file/),
    `left out ${at('list.json')}: its "steps" are not at its top level`,
    `left out ${at('nested.json')}: its "steps" are not at its top level`,
  ])
})

it('leaves out the copies in an earlier run and says so, unless they are all that a folder has', () => {
  const at = tree('a.yaml', 'b/c/scenario.yaml', 'runs/1/report.json', 'runs/1/a/scenario.yaml')
  const earlier = []
  const files = findScenarioFiles([at()], { onLeftOut: (line) => earlier.push(line) })
  expect([files, earlier]).toEqual([
    [at('a.yaml'), at('b/c/scenario.yaml')],
    [expect.stringContaining(`${at('runs/1')}, an earlier run`)],
  ])
  for (const folder of ['runs', 'runs/1'])
    expect(findScenarioFiles([at(folder)])).toEqual([at('runs/1/a/scenario.yaml')])
})

it('takes a named file whatever its extension, and each file once', () => {
  const at = tree('a.yaml', 'b.yaml', 'c.json')
  symlinkSync(at(), at('circle'))
  symlinkSync(at('a.yaml'), at('link.yaml'))
  expect(findScenarioFiles([at('c.json'), at('b.yaml'), at()])).toEqual([at('c.json'), at('b.yaml'), at('a.yaml')])
})

it('finds a shipped suite or one scenario of it', () => {
  const at = tree('alpha/one.yaml', 'alpha/two.yaml', 'alphabet/three.yaml')
  expect(findScenarioFiles(['alpha'], { shippedRoot: at() })).toEqual([at('alpha/one.yaml'), at('alpha/two.yaml')])
  expect(findScenarioFiles(['alpha/two'], { shippedRoot: at() })).toEqual([at('alpha/two.yaml')])
  expect(shippedScenarios(at())[2]).toEqual({
    id: 'alphabet/three',
    suite: 'alphabet',
    file: at('alphabet/three.yaml'),
  })
})

it('prefers a path that exists to a suite of that name', () => {
  const at = tree('package.json/one.yaml')
  expect(findScenarioFiles(['package.json'], { shippedRoot: at() })).toEqual(['package.json'])
})

it('refuses an unknown name with the nearest, and a folder without scenarios', () => {
  const at = tree('alpha/one.yaml', 'empty/notes.txt')
  expect(refusal(() => findScenarioFiles(['alhpa'], { shippedRoot: at() }))).toContain('"alhpa": did you mean "alpha"?')
  expect(refusal(() => findScenarioFiles(['alpha/on'], { shippedRoot: at() }))).toContain('did you mean "alpha/one"?')
  expect(refusal(() => findScenarioFiles([at('empty')], { shippedRoot: at() }))).toContain('no scenario in the folder')
})
