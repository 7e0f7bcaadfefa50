import { describe, expect, it } from 'vitest'
import { checkNamed, objections, simulate } from '../../simulate.ts'

const run = async (steps, network = '{}') =>
  (await simulate(`name: test\nnetwork: ${network}\nsteps: [${steps}]\n`)).result

describe('a sound network is not blamed', () => {
  it.each([
    ['messages still on a slow link', 'latency: 2m, wait: 3s'],
    ['messages that a heal does not hurry', 'latency: 2m, wait: 3s, heal, wait: { blocks: 1 }'],
    ['a sync that began on a slow disk', 'diskFault: { on: all, kind: slow, delay: 2m }, wait: 3s'],
    [
      'a block dated in the future',
      'clockSkew: { on: all, ahead: 5m }, wait: { blocks: 1 }, clockSkew: { on: all, ahead: 0s }, wait: { blocks: 1 }',
    ],
  ])('for %s', async (_, steps) => {
    const result = await run(`wait: { blocks: 1 }, ${steps}`)
    expect(objections(result)).toEqual([])
    expect(checkNamed(result, 'liveness').verdict).toBe('pass')
  })

  it.each(['wait: { blocks: 8, on: all }', 'expect: { validators: 3, on: validators }'])(
    'for a node that leaves during %s',
    async (step) => {
      expect(objections(await run(`leave: v3, ${step}`))).toEqual([])
    },
  )

  it('for a vote that takes several slow blocks', async () => {
    const steps = 'join: { name: v4, role: validator }, expect: { validators: 5 }'
    expect(objections(await run(steps, '{ emptyBlockPeriod: 1m }'))).toEqual([])
  })
})

it('liveness is owed again once a delay has been served', async () => {
  const steps = [{ latency: '5s' }, { wait: '1s' }, 'heal', { wait: '30s' }]
  const { result } = await simulate({ network: { blockTime: '2s' }, checks: { liveness: { within: '1s' } }, steps })
  expect(checkNamed(result, 'liveness').violations[0].atMs).toBeGreaterThan(6000)
})

it('a change of validators that cannot come about ends the wait, and is named', async () => {
  const steps = 'join: { name: v1, role: validator, admit: false }, expect: { validators: 2 }'
  const [unasked] = (await run(steps, '{ validators: 1 }')).problems
  expect(unasked).toMatchObject({ verdict: 'fail', message: expect.stringContaining('expected 2 validators') })

  const blocked = 'wait: { blocks: 1 }, join: { name: v4, role: validator }, crash: v4, leave: v3'
  const [queued] = (await run(`${blocked}, expect: { validators: 3 }`, '{ blockTime: 10s }')).problems
  expect(queued.details).toContain('still waiting for v4 to join, then v3 to leave')
})

it.each([
  ['expect: { stalled: 10s, on: down }', 'there is no node to watch: no node is down'],
  ['wait: { blocks: 1, on: paused }', 'there is no node to watch: no node is paused'],
  ['crash: followers', 'this network has no followers'],
  ['crash: lastProposer', 'no node of this network is lastProposer yet'],
  ['crash: all, isolate: proposer', 'no node is running that could say who proposer is'],
  [
    'join: { name: f0, role: follower }, leave: f0, wait: { blocks: 1, on: [v0, f0] }',
    'f0 cannot be watched: it has left the network',
  ],
])('%s is neither a pass nor held against the network', async (steps, message) => {
  const result = await run(steps, '{ validators: 1 }')
  expect(result.problems).toMatchObject([{ message }])
  expect(result.verdict).toBe('inconclusive')
})
