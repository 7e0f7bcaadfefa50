import { describe, expect, it } from 'vitest'
import { CHECKS } from '../../../harness/checks/index.ts'
import { Conditions } from '../../../harness/history/conditions.ts'
import { reorgObstacle } from '../../../harness/reorg/obstacle.ts'
import { parseScenario } from '../../../harness/scenario/load.ts'
import { startClient } from '../../../nodes/client/client.ts'
import { objections, simulate } from '../../simulate.ts'

const OF_CONSENSUS = ['agreement', 'liveness', 'finality', 'transactions']
const checks = Object.fromEntries(
  CHECKS.filter(({ name }) => !OF_CONSENSUS.includes(name)).map(({ name }) => [name, false]),
)

async function play(validators, steps, options = {}) {
  const network = { consensus: 'pos', validators, fork: 'shanghai', epochLength: 3 }
  const { result, history } = await simulate({ network, checks, steps }, options)
  expect(Conditions.after(history.entries).areSlotsHeld).toBe(false)
  return { result, history }
}

/** The entries from the beginning to the end of each step of this name. */
function during({ entries }, name) {
  const indexes = (phase) =>
    entries.flatMap((entry, index) => (entry.step === name && entry.phase === phase ? index : []))
  return indexes('began').map((from, order) => entries.slice(from, indexes('ended')[order]))
}
const ofType = (entries, type) => entries.filter((entry) => entry.type === type)
const reorgsIn = (entries) =>
  ofType(entries, 'reorg')
    .map(({ node, depth }) => `${node}:${depth}`)
    .sort()

describe('reorg', () => {
  it('gives the winner its length and its transactions', async () => {
    const rounds = [
      ['longer', 'kept', 4],
      ['shorter', 'replaced', 2],
      [1, 'dropped', 1],
    ]
    const { result, history } = await play(2, [
      ...rounds.flatMap(([winner, transactions]) => [
        { wait: { blocks: 2 } },
        { load: { kind: 'transfers', tps: 20, count: 2 } },
        { wait: { blocks: 2 } },
        { reorg: { depth: 3, winner, transactions } },
      ]),
    ])
    expect(objections(result)).toEqual([])
    for (const [index, entries] of during(history, 'reorg').entries()) {
      const [, fate, length] = rounds[index]
      expect(reorgsIn(entries)).toEqual(['v0:3', 'v1:3'])
      const at = history.entries.indexOf(entries.find(({ type, node }) => type === 'reorg' && node === 'v0'))
      const blocksIn = (some) =>
        ofType(some, 'commit')
          .filter(({ node }) => node === 'v0')
          .map(({ hash }) => history.block(hash).block)
      const old = blocksIn(history.entries.slice(0, at))
        .slice(-3)
        .flatMap((block) => block.transactions)
      const winner = blocksIn(entries.slice(entries.indexOf(history.entries[at])))
      const now = winner.flatMap((block) => block.transactions)
      expect([winner.length, old.length > 0]).toEqual([length, true])
      expect(now.map(({ from, nonce }) => from + nonce)).toEqual(
        fate === 'dropped' ? [] : old.map(({ from, nonce }) => from + nonce),
      )
      expect(now.filter(({ hash }, place) => hash === old[place].hash)).toHaveLength(fate === 'kept' ? old.length : 0)
    }
  })

  it('grows a chain that is too short, with a validator paused and a clock behind', async () => {
    const { result, history } = await play(3, [
      { wait: { blocks: 1 } },
      { pause: 'v2' },
      { clockSkew: { on: 'v1', behind: '30s' } },
      { reorg: { depth: 7, winner: 2 } },
    ])
    expect([objections(result), reorgsIn(during(history, 'reorg')[0])]).toEqual([[], ['v0:7', 'v1:7']])
  })

  it('first joins the branches of a partition, and outlasts a restart in a parallel step', async () => {
    const { result, history } = await play(3, [
      { isolate: 'v2' },
      { wait: { blocks: 1, on: 'v2' } },
      { parallel: [{ reorg: { depth: 2 } }, [{ wait: '1500ms' }, { restart: 'v1' }]] },
    ])
    const reorgs = ofType(during(history, 'reorg')[0], 'reorg')
    const last = ['v0', 'v2'].map((name) => reorgs.findLast(({ node }) => node === name))
    expect(objections(result)).toEqual([])
    expect(last).toMatchObject([{ depth: 2 }, { depth: 2, ancestor: last[0].ancestor }])
  })

  it('is not held against a network that has too few validators running', async () => {
    const { result } = await play(2, [{ crash: 'v1' }, { reorg: { depth: 1 } }])
    expect(result.problems).toMatchObject([
      { verdict: 'inconclusive', message: reorgObstacle({ validators: 2, able: 1 }) },
    ])
    expect(reorgObstacle({ validators: 3, able: 2 })).toBeUndefined()
  })

  it('fails when a client stays on the old branch', async () => {
    async function stubborn(host, config) {
      const client = await startClient(host, config)
      let hasRival = false
      function handle(body) {
        hasRival ||= body.includes('testing_buildBlockV1')
        const answer = { result: { payloadStatus: { status: 'VALID' }, payloadId: null } }
        return hasRival && body.includes('forkchoiceUpdated') ? JSON.stringify(answer) : client.rpc.handle(body)
      }
      return { ...client, rpc: { handle } }
    }
    const { result } = await play(1, [{ wait: { blocks: 2 } }, { reorg: { depth: 1 } }], { start: stubborn })
    expect(result.problems[0]).toMatchObject({
      verdict: 'fail',
      message: expect.stringContaining('v0 did not make block 3'),
    })
  })
})

it('missSlots leaves out exactly that many slots, of all proposers or of some', async () => {
  const { result, history } = await play(2, [
    { wait: { blocks: 1 } },
    { missSlots: 3 },
    { missSlots: { count: 2, on: 'v1' } },
    { wait: { blocks: 2 } },
  ])
  const slots = history
    .all('block')
    .slice(1)
    .map(({ atMs }) => Math.floor(atMs / 500))
  const [, some] = during(history, 'missSlots')
  expect(objections(result)).toEqual([])
  expect(slots.slice(0, 2)).toEqual([1, 5])
  expect(slots.at(-1) - slots.length).toBe(5)
  expect(
    new Set(
      ofType(some, 'block')
        .slice(1)
        .map(({ block }) => history.nameOf(block.miner)),
    ),
  ).not.toContain('v1')
})

it.each([
  ['pos', 'reorg: { depth: 1, winner: shorter }', 'a depth of 2 or more'],
  ['pos', 'reorg: { depth: 1, winner: best }', 'longer, shorter, equal'],
  ['pos', 'drop: { kind: prepare }', 'attestations'],
  ['qbft', 'drop: { kind: attestations }', 'prepare'],
])('under %s, refuses %s', (consensus, step, hint) => {
  const parse = () => parseScenario(`network: { consensus: ${consensus} }\nsteps:\n  - ${step}`, {})
  expect(parse).toThrow(expect.toSatisfy(({ message, details }) => [message, ...details].join().includes(hint)))
})
