import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, it } from 'vitest'
import { parse } from 'yaml'
import { PACKAGE_ROOT } from '../../../base/package.ts'
import { isPlainMap } from '../../../base/yaml/document.ts'
import { requireCapabilities } from '../../../harness/scenario/capabilities.ts'
import { loadScenarioFile, parseScenario } from '../../../harness/scenario/load.ts'
import { STEPS } from '../../../harness/steps/index.ts'
import { refusal, scratch } from '../../scratch.ts'

const ADDRESS = `0x${'00'.repeat(19)}ff`
const mistakes = (yaml) => refusal(() => parseScenario(yaml, { file: 's.yaml' }))
const steps = (...lines) => `steps:\n${lines.map((line) => `  - ${line}\n`).join('')}`
const network = (settings) => `network: { ${settings} }\nsteps: [heal]`

describe('a scenario', () => {
  it('needs nothing but steps', () => {
    expect(loadScenarioFile(scratch({ 'café down.yaml': steps('heal') })('café down.yaml'))).toMatchObject({
      name: 'café down',
      seed: undefined,
      network: { consensus: 'qbft', validators: 4, followers: 0 },
      steps: [{ name: 'heal', text: 'heal', line: 2, children: [] }],
      checks: {},
    })
  })

  it('has its network in exact units', () => {
    const yaml = `
network:
  validators: 0x7
  fork: cancun
  chainId: 0x539
  blockTime: 0.5s
  requestTimeout: 2s
  maxRequestTimeout: 1 min
  blockReward: 123456789012345678901234567890
  beneficiary: ${ADDRESS}
  transitions: [{ block: 5, beneficiary: proposer, emptyBlockPeriod: 3s, validators: [v0, late] }]
steps: [join: { name: late, role: validator }]`
    expect(parseScenario(yaml).network).toEqual({
      consensus: 'qbft',
      validators: 7,
      followers: 0,
      fork: 'cancun',
      chainId: 1337n,
      blockTimeMs: 500,
      requestTimeoutMs: 2000,
      maxRequestTimeoutMs: 60_000,
      blockReward: 123456789012345678901234567890n,
      beneficiary: ADDRESS,
      transitions: [{ block: 5, beneficiary: null, emptyBlockPeriodMs: 3000, validators: ['v0', 'late'] }],
    })
  })

  it('is the same with anchors, in JSON, and with keys in another letter case', () => {
    const meaning = (yaml) => {
      const { network, steps, checks } = parseScenario(yaml)
      return { network, checks, steps: steps.map(({ args, text }) => ({ args, text })) }
    }
    const clean = 'network: { blockTime: 2s }\nsteps: [wait: { blocks: 2, on: v1 }]\nchecks: { seals: false }'
    for (const other of [
      'x-two: &two { blocks: 2 }\nnetwork: { blockTime: 2s }\nsteps: [wait: { <<: *two, on: v1 }]\nchecks: { seals: off }',
      '\uFEFFNetwork: { blocktime: 2s }\r\nSTEPS: [Wait: { Blocks: 2, on: v1 }]\r\nChecks: { Seals: false }',
      JSON.stringify({ $schema: 'scenario.schema.json', ...parse(clean) }, null, '\t'),
      clean.replace('false', 'Off'),
    ])
      expect(meaning(other)).toEqual(meaning(clean))
  })

  it.each([
    ['load: { tps: 0x10 }', 'load: { tps: 16 }'],
    ['load: { tps: 1_000 }', 'load: { tps: 1000 }'],
    ['limit: { on: v0, cpus: "0.5" }', 'limit: { on: v0, cpus: 0.5 }'],
    [`send: { to: ${ADDRESS.toUpperCase()} }`, `send: { to: ${ADDRESS} }`],
    ['deploy: { artifact: { ABI: [], Bytecode: 0x00 } }', 'deploy: { artifact: { abi: [], bytecode: 0x00 } }'],
  ])('takes %s as %s', (...spellings) => {
    const [other, clean] = spellings.map((step) => parseScenario(steps(step)).steps[0].args)
    expect(other).toEqual(clean)
  })

  it('gives inner steps their own lines', () => {
    const [repeat] = parseScenario(
      steps('repeat:\n      times: 2\n      steps:\n        - heal\n        - crash: v1'),
    ).steps
    expect(repeat.children).toMatchObject([
      [
        { name: 'heal', line: 5 },
        { text: 'crash: v1', line: 6 },
      ],
    ])
  })

  it('can use a node and a variable from the step on that makes them', () => {
    const yaml = steps(
      'join: { name: late, role: follower }',
      'crash: [late, proposer, followers]',
      'rpc: { method: eth_getBalance, params: [$late, latest], as: balance }',
      'rpc: { method: m, params: [$balance, $v3, $account9, $admin] }',
    )
    expect(parseScenario(yaml).steps).toHaveLength(4)
  })

  it('is valid in every example of the manual', () => {
    const manual = readFileSync(join(PACKAGE_ROOT, 'docs/scenarios.md'), 'utf8')
    const examples = [...manual.matchAll(/```yaml\n(.*?)```/gs)].map(([, yaml]) => parseScenario(yaml))
    expect(examples).toHaveLength(4)
  })
})

describe.each(STEPS)('the step $name', ({ examples, consensus = 'qbft' }) => {
  const load = (step) => parseScenario(`network: { consensus: ${consensus}, followers: 1 }\n${steps(step)}`)

  it('can be handed to a thread, and reads again from its one line', () => {
    for (const scenario of examples.map(load)) {
      expect(structuredClone(scenario)).toEqual(scenario)
      expect(load(scenario.steps[0].text).steps).toEqual(scenario.steps)
    }
  })

  it('ignores no key', () => {
    for (const [step] of examples.map((example) => load(example).source.steps)) {
      const [[name, args]] = isPlainMap(step) ? Object.entries(step) : [[step]]
      expect(refusal(() => load(JSON.stringify({ [name]: { ...(isPlainMap(args) && args), zzz: 1 } })))).toMatch(
        /zzz|a map/,
      )
    }
  })
})

describe('a mistake', () => {
  const nested = (depth) => (depth === 0 ? 'heal' : `repeat: { times: 1, steps: [${nested(depth - 1)}] }`)
  const joining = (name) => steps(`join: { name: ${name}, role: follower }`)

  it.each([
    ['', '1:1: expected a scenario, a map with "steps", found nothing'],
    ['name: x', '1:1: missing key "steps": expected a list of steps'],
    ['steps:', 'expected a list of steps, found nothing'],
    ['netwrok: {}\nsteps: []', '1:1: unknown key "netwrok": did you mean "network"?'],
    ['formatVersion: 2\nphases: []', '1:16: formatVersion 2 is newer than chainquake'],
    ['seed: -1\nsteps: []', '1:7: expected a whole number of 0 or more, found -1'],
    [network('consensus: pow'), '1:23: unknown consensus "pow"'],
    [network('fork: praque'), '1:18: unknown fork "praque": did you mean "prague"?'],
    [network('blockTime: 500'), '1:23: 500 has no unit'],
    [network('blockTime: 0s'), 'a block takes at least 1ms'],
    [network('requestTimeout: 1.5s'), '1:28: this is set in whole seconds'],
    [network('validators: 0'), 'expected a whole number from 1 to 128, found 0'],
    [network('validators: 100, followers: 29'), '1:1: 129 nodes are more than the limit of 128'],
    [network('requestTimeout: 4s, maxRequestTimeout: 2s'), '1:1: maxRequestTimeout (2s) is below'],
    [network('genesis: none.json'), '1:21: cannot read none.json: no such file'],
    [network('transitions: [{ block: 2, validators: [v0, v9] }]'), '1:55: unknown node "v9"'],
    [steps('crsh: v1'), '2:5: unknown step "crsh": did you mean "crash"?'],
    [steps('wait 5s'), 'did you mean "wait: 5s"?'],
    [steps('deploy: { artifact: { abi: [], bytecode: 0x00, value: 1 } }'), '"value" is a key of the step'],
    [steps('5'), '2:5: expected a step'],
    [steps('wait:\n    blocks: 5'), '3:5: a step has one key, and "blocks" is a second'],
    [steps('wait: 10'), '2:11: 10 has no unit'],
    [steps('wait: { blokcs: 1 }'), '2:13: unknown key "blokcs": did you mean "blocks"?'],
    [steps('crash'), '2:5: expected the name of a node or a list, found nothing'],
    [steps('crash: [v0, v4]'), '2:17: unknown node "v4"'],
    [steps('crash: propser'), 'did you mean "proposer"?'],
    [steps('crash: v0, v1'), 'a list is written in [brackets]'],
    [steps('crash: [v0, v0]'), '2:17: "v0" is listed twice'],
    [steps('parallel: [heal, [heal, hael], wait: 1s]'), '2:29: unknown step "hael"'],
    [steps('parallel: [heal, hael]'), '2:22: unknown step "hael"'],
    [steps('expect: { progres: 1 }'), 'did you mean "progress"?'],
    [steps('send: { to: $v0, via: all }'), '"all" names any number of nodes'],
    [steps('crash: late', 'join: { name: late, role: follower }'), '2:12: unknown node "late"'],
    [steps('load: { kind: erc2 }'), '2:19: unknown kind "erc2": did you mean "erc20"?'],
    [steps('repeat: { times: 2, steps: [heal, hael] }'), '2:39: unknown step "hael": did you mean "heal"?'],
    [
      steps('rpc: { method: m, params: [{ to: $acount1 }] }'),
      '2:38: unknown variable "$acount1": did you mean "$account1"?',
    ],
    [steps('rpc: { method: m, params: [$own], as: own }'), 'unknown variable "$own"'],
    [steps('rpc: { method: m, as: v0 }'), '$v0 is always set'],
    [joining('v1'), 'there already is a node "v1"'],
    [joining('down'), 'reserved word'],
    [joining('nul'), 'reserved word'],
    [joining('../up'), '"../up" cannot name a node'],
    [`network: { validators: 128 }\n${joining('late')}`, 'one more than the limit of 128'],
    [steps(nested(8)), 'nested deeper than the limit of 8 levels'],
    [`steps: [${'heal, '.repeat(10_005)}]`, 'one more than the limit of 10000'],
    ['steps: []\nchecks: { agrement: false }', '2:11: unknown check "agrement": did you mean "agreement"?'],
    ['steps: []\nchecks: { seals: maybe }', 'expected false, true or a map of options, found "maybe"'],
    ['steps: []\nchecks: { seals: { depth: 1 } }', '2:20: unknown key "depth"'],
    ['steps: []\nchecks: { seals: true, Seals: false }', 'the key "seals" is repeated'],
  ])('is the one thing reported %#', (yaml, message) => {
    const [heading] = mistakes(yaml).split('\n')
    expect(heading).toMatch(/^s\.yaml:\d+:\d+: /)
    expect(heading).toMatch(message)
  })

  it('is named where it is a space that only looks like one', () => {
    expect(mistakes(steps('wait:\u00a01s'))).toContain('no-break space')
  })

  it('hides none in another section, and has no echo', () => {
    const body = steps('join: { name: late, role: folower }', 'crash: [late, v5]', 'crash: v6')
    const yaml = `sed: 1\nnetwork: { validators: 6, fork: x }\n${body}checks: { seal: off }`
    expect(mistakes(yaml).match(/(?<=s\.yaml:)\d+/g)).toEqual(['1', '2', '4', '6', '7'])
  })
})

it('refuses a step, however deep, that the runtime cannot do', () => {
  const { name, examples } = STEPS.find((step) => step.needs === 'drop')
  const yaml = `network: { followers: 1 }\n${steps(`repeat:\n      times: 1\n      steps:\n        - ${examples[0]}`)}`
  const scenario = parseScenario(yaml, { file: 's.yaml' })
  expect(() => requireCapabilities(scenario, 'sim')).not.toThrow()
  expect(refusal(() => requireCapabilities(scenario, 'process'))).toBe(
    `s.yaml:6: the process runtime cannot do the step "${name}"`,
  )
})
