import { describe, expect, it } from 'vitest'
import { parse } from 'yaml'
import { z } from 'zod'
import { timeLimitOf } from '../../../harness/runner/time-limit.ts'
import { parseScenario } from '../../../harness/scenario/load.ts'
import { trackNodeNames } from '../../../harness/scenario/node-names.ts'
import { STEPS } from '../../../harness/steps/index.ts'
import { objections, simulate } from '../../simulate.ts'

const stepsOf = (step, consensus = 'qbft') =>
  parseScenario(`network: { consensus: ${consensus}, followers: 1 }\nsteps:\n  - ${step}\n`, {}).steps

function complaint(step, consensus = undefined) {
  try {
    stepsOf(step, consensus)
    return undefined
  } catch ({ message, details = [] }) {
    return [message, ...details].join('\n')
  }
}

const listOf = (item, length) => `[${new Array(length).fill(item).join(', ')}]`

describe('bounds', () => {
  it.each([
    ['wait: { blocks: # }', 10_000_000],
    ['expect: { progress: # }', 10_000_000],
    ['expect: { finalized: # }', 10_000_000],
    ['expect: { reorged: # }', 10_000_000],
    ['expect: { height: # }', 1_000_000_000],
    ['expect: { validators: # }', 1000],
    ['archive: { of: v0, as: past, to: # }', 1_000_000_000],
    ['load: { count: # }', 1_000_000_000],
    ['repeat: { times: #, steps: [heal] }', 100_000],
    ['reorg: #', 1000, 'pos'],
    ['missSlots: #', 100_000, 'pos'],
    ['siblingPayloads: #', 16, 'pos'],
  ])('%s takes up to %i', (step, max, consensus = undefined) => {
    expect(complaint(step.replace('#', max), consensus)).toBeUndefined()
    expect(complaint(step.replace('#', max + 1), consensus)).toContain(`above the limit of ${max}`)
  })

  it.each([
    'expect: { reads: { failed: 999999999999, behind: 999999999, p99: 1s } }',
    'diskFault: { on: v0, kind: crash, afterWrites: 999999999 }',
    'bandwidth: 9999GB/s',
    'limit: { on: v0, memory: 9999GiB }',
    `repeat: { times: 100000, steps: ${listOf('wait: 1s', 12)} }`,
  ])('takes %s, whose number stands for no end', (step) => {
    expect(complaint(step)).toBeUndefined()
  })

  it('takes as many branches as a scenario can have steps', () => {
    expect(complaint(`parallel: ${listOf('heal', 9999)}`)).toBeUndefined()
  })

  it.each([
    ['partition: #', '[v0]'],
    ['drop: { kind: # }', 'commit'],
    ['withhold: { on: v0, kind: # }', 'commit'],
    ['rpc: { method: any, params: # }', '1'],
    ['send: { to: $v0, call: "f()", args: # }', '1'],
    ["deploy: { artifact: { abi: [], bytecode: '0x00' }, args: # }", '1'],
  ])('%s takes no list of more than 1000', (step, item) => {
    expect(complaint(step.replace('#', listOf(item, 1001)))).toContain('expected at most 1000 items')
  })

  it.each([
    'repeat: { times: 100000, steps: [repeat: { times: 10000, steps: [heal] }] }',
    'repeat: { times: 100000, steps: [Parallel: [[REPEAT: { Times: 10_000, Steps: [heal] }]]] }',
  ])('refuses %s, which comes to over a billion steps', (step) => {
    expect(complaint(step)).toContain('more than the limit of 1000000000 steps')
  })

  it('takes a repeat of a billion steps, and one with a key named join', () => {
    expect(complaint('repeat: { times: 100000, steps: [repeat: { times: 9999, steps: [heal] }] }')).toBeUndefined()
    expect(complaint('repeat: { times: 2, steps: [rpc: { method: any, params: [{ join: 1 }] }] }')).toBeUndefined()
  })

  it('lets timers run during a long repeat of steps that take no time', async () => {
    const steps = [{ parallel: [{ repeat: { times: 10_100, steps: ['heal'] } }, { wait: '0s' }] }]
    const { result, history } = await simulate({ network: { validators: 1 }, steps })
    expect(objections(result)).toEqual([])
    const ended = history.all('step').flatMap(({ phase, step }) => (phase === 'ended' ? step : []))
    expect(ended.indexOf('wait')).toBeLessThan(ended.lastIndexOf('heal'))
    expect(ended.filter((step) => step === 'heal')).toHaveLength(10_100)
  })

  it('adds no event to a long repeat of steps that take time', async () => {
    const round = [...new Array(19).fill('heal'), { wait: '1ms' }]
    const fingerprintOf = async (steps) => (await simulate({ network: { validators: 1 }, steps })).result.fingerprint
    const withoutHeals = Array.from({ length: 600 }, () => ({ wait: '1ms' }))
    expect(await fingerprintOf([{ repeat: { times: 600, steps: round } }])).toBe(await fingerprintOf(withoutHeals))
  })

  it('refuses a load beside ten thousand that are still sending', async () => {
    const steps = [{ repeat: { times: 10_001, steps: [{ load: { kind: 'reads', tps: 0.01 } }] } }]
    const { result } = await simulate({ network: { validators: 1 }, steps })
    expect(result.problems).toMatchObject([{ message: expect.stringContaining('the limit of 10000 at once') }])
  })

  it('refuses a metric with many labels and no closing brace at once', () => {
    expect(complaint(`expect: { metric: 'peers{${'a="" '.repeat(60)}', atLeast: 1 }`)).toContain('name of a metric')
  })
})

describe('keys', () => {
  /** What these hold is the user's own data. */
  const FREE = ['artifact', 'args', 'params', 'result']
  const shouted = (value) => {
    if (Array.isArray(value)) return value.map(shouted)
    if (typeof value !== 'object' || value === null) return value
    const entries = Object.entries(value)
    return Object.fromEntries(
      entries.map(([key, inner]) => [key.toUpperCase(), FREE.includes(key) ? inner : shouted(inner)]),
    )
  }
  /** Inner steps are respelt only in their turn, and so are compared as children. */
  const meaningOf = (steps) =>
    steps.map(({ name, args, children }) => ({ name, args: children.length > 0 ? children.map(meaningOf) : args }))

  it.each([
    ...STEPS.flatMap(({ examples, consensus = 'qbft' }) => examples.map((example) => [example, consensus])),
    ['expect: { propagation: { p50: 1s } }', 'qbft'],
    ['expect: { validators: 4, on: v0 }', 'qbft'],
    ['join: { name: f1, role: follower, history: { state: 128 } }', 'qbft'],
    ['join: { name: f1, role: follower, client: { name: ours, args: [run], ports: { http: 1 } } }', 'qbft'],
    ['parallel: [[snapshot: { of: v0, as: now }, join: { name: f1, role: follower, from: $now }, crash: f1]]', 'qbft'],
    ['repeat: { times: 2, steps: [send: { data: "0x00", as: made }, send: { to: $made }] }', 'qbft'],
  ])('can be in any letter case in %s', (step, consensus) => {
    const loud = stepsOf(JSON.stringify(shouted(parse(step.replace(/: (0x\w+)/, ': "$1"')))), consensus)
    expect(meaningOf(loud)).toEqual(meaningOf(stepsOf(step, consensus)))
  })

  it.each(STEPS.map((step) => [step.name, step]))('of %s are all known ones', (_, { schema }) => {
    const { parts } = trackNodeNames({ consensus: 'qbft', validators: 4, followers: 1 })
    const open = []
    z.toJSONSchema(schema(parts), {
      io: 'input',
      unrepresentable: 'any',
      override({ jsonSchema: { properties, additionalProperties } }) {
        if (properties && additionalProperties !== false) open.push(Object.keys(properties))
      },
    })
    expect(open).toEqual([])
  })

  it.each([
    ['{ a: 1, b: 2 }', undefined],
    ['[1, 2]', undefined],
    ['{ a: 1, b: 2, c: 3 }', undefined],
    ['{ a: 1, c: 2 }', 'a struct lacks its field b'],
    ['[1]', 'a struct lacks its field 1'],
  ])('of the struct %s must cover its fields', (struct, message) => {
    const found = complaint(`send: { to: $v0, call: "f((uint8 a, uint8 b))", args: [${struct}] }`)
    expect(found).toEqual(message && expect.stringContaining(message))
  })
})

it.each([
  ['expect: { stalled: 3h }', 'qbft'],
  ['expect: { unfinalized: 3h }', 'pos'],
  ['expect: { progress: 5400 }', 'qbft'],
  ['expect: { finalized: 5400 }', 'pos'],
  ['expect: { height: 5400 }', 'qbft'],
  ['missSlots: 5400', 'pos'],
  ['missSlots: { count: 5400 }', 'pos'],
  ['load: { count: 108000, tps: 10 }', 'qbft'],
])('gives a live run the three hours that %s takes', (step, consensus) => {
  const scenario = parseScenario(`network: { consensus: ${consensus}, blockTime: 2s }\nsteps:\n  - ${step}\n`, {})
  expect(timeLimitOf(scenario, 'process')).toBe(4 * 3_600_000)
})
