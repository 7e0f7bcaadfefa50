import { describe, expect, it } from 'vitest'
import { parseScenario } from '../../../harness/scenario/load.ts'
import { checkNamed, eventsOf, objections, simulate } from '../../simulate.ts'

const scenario = (steps, network = '{ validators: 4 }') =>
  `name: test\nnetwork: ${network}\nsteps:\n${steps.map((step) => `  - ${step}\n`).join('')}`

async function passes(steps, network) {
  const { result, history } = await simulate(scenario(steps, network))
  expect(objections(result)).toEqual([])
  return history
}

async function problemOf(steps, network) {
  const { result } = await simulate(scenario(steps, network))
  expect(result.problems).toHaveLength(1)
  expect(result.verdict).toBe(result.problems[0].verdict)
  expect(result.checks.filter(({ verdict }) => verdict === 'fail')).toEqual([])
  return result.problems[0]
}

/** The link faults in force when the last step ended, as `from>to`. */
function faultyLinks(history, key) {
  const end = history.entries.findLastIndex(({ type }) => type === 'step')
  const links = new Map(
    history.entries
      .slice(0, end)
      .flatMap((entry) => (entry.type === 'link' ? [[`${entry.from}>${entry.to}`, entry.fault]] : [])),
  )
  return [...links]
    .filter(([, fault]) => fault[key])
    .map(([link]) => link)
    .sort()
}

const changesOf = (history, node) =>
  history
    .all('lifecycle')
    .filter((entry) => entry.node === node)
    .map(({ change }) => change)
const ONE = '{ validators: 1 }'

describe('expect', () => {
  it('explains a stall with two of four validators down', async () => {
    const problem = await problemOf([
      'wait: { blocks: 2 }',
      'crash: [v2, v3]',
      'expect: { progress: 1, within: 20s }',
      'wipe: all',
    ])
    expect(problem).toMatchObject({ verdict: 'fail', line: 6, step: 'expect: { progress: 1, within: 20s }' })
    expect(problem.message).toBe(
      'expected 1 more block on every running node, but after 20s v0 is at block 2 of 3, v1 is at block 2 of 3',
    )
    expect(problem.details).toEqual([
      'block 3 needs a quorum of 3 of 4 validators and has 2 round changes; missing: v2, v3',
      expect.stringMatching(/^v0 {2}height 3, round 1; .*round changes from v0, v1$/),
      expect.stringMatching(/^v1 {2}height 3, round 1; .*round changes from v0, v1$/),
      expect.stringMatching(/^v2 {2}height 3.*; crashed at /),
      expect.stringMatching(/^v3 {2}height 3.*; crashed at /),
    ])
  })

  it.each([
    [['expect: { stalled: 10s }'], /expected a stall of 10s, but after .* committed block/],
    [['expect: { height: 50, within: 3s }'], /expected block 50, but after 3s v0 is at block \d of 50/],
    [['expect: { validators: 5, within: 3s }'], /expected 5 validators within 3s, but v0 reports 4/],
    [['expect: { validators: [v0, v1, v2] }'], /expected the validators v0, v1, v2/],
    [['isolate: v3', 'wait: { blocks: 2, on: v0 }', 'expect: { converged: true, within: 5s }'], /v3 is at block 0 of/],
    [['crash: all', 'expect: { progress: 1 }'], /no node is running/],
    [['crash: all', 'expect: { converged: true }'], /no node is running/],
    [['crash: v3', 'wait: { blocks: 1, on: v3 }'], /v3 is at block 0 of 1/],
  ])('fails after %j', async (steps, message) => {
    expect(await problemOf(steps)).toMatchObject({ verdict: 'fail', message: expect.stringMatching(message) })
  })

  it('does not call a slow chain stalled', async () => {
    const { details } = await problemOf(['expect: { progress: 50, within: 3s }'], ONE)
    expect(details[0]).toMatch(/^the chain has not stalled: block \d came/)
  })

  it('takes exactly one condition', () => {
    expect(() => parseScenario(scenario(['expect: { progress: 1, converged: true }']), {})).toThrow(/exactly one of/)
  })
})

describe('link faults', () => {
  it('a partition replaces the one before, and leaves the rest together', async () => {
    const history = await passes(['partition: [[v0], [v1]]', 'partition: [[v3]]'])
    expect(faultyLinks(history, 'cut')).toEqual(['v0>v3', 'v1>v3', 'v2>v3', 'v3>v0', 'v3>v1', 'v3>v2'])
  })

  it('a one-way partition cuts one direction', async () => {
    expect(faultyLinks(await passes(['partition: { from: v0, to: [v1, v2] }']), 'cut')).toEqual(['v0>v1', 'v0>v2'])
  })

  it('hold for a node that joins later', async () => {
    const history = await passes(['latency: { delay: 10ms, from: v0 }', 'join: { name: f0, role: follower }'], ONE)
    expect(faultyLinks(history, 'latency')).toEqual(['v0>f0'])
  })

  it('latency slows blocks down, until the heal', async () => {
    const history = await passes(
      ['latency: 200ms', 'wait: { blocks: 3 }', 'heal', 'wait: { blocks: 3 }'],
      '{ blockTime: 100ms }',
    )
    const times = history.all('block').map(({ atMs }) => atMs)
    expect(times[3] - times[2]).toBeGreaterThan(600)
    expect(times[6] - times[5]).toBeLessThan(200)
  })

  it('a narrow link slows blocks down, until the heal', async () => {
    const steps = ['wait: { blocks: 1 }', 'bandwidth: 16kbit/s', 'wait: { blocks: 3 }', 'heal', 'wait: { blocks: 4 }']
    const times = (await passes(steps, '{ validators: 2, blockTime: 100ms }')).all('block').map(({ atMs }) => atMs)
    expect(times[3] - times[2]).toBeGreaterThan(450)
    expect(times[8] - times[7]).toBeLessThan(200)
  })

  it('a reset breaks the chosen connections, and the nodes dial again', async () => {
    const steps = ['wait: { blocks: 1 }', 'reset: { on: v0 }', 'rpc: { on: v0, method: net_peerCount, result: 0 }']
    const history = await passes([...steps, 'rpc: { on: v0, method: net_peerCount, result: 3, within: 2s }'])
    expect(history.all('reset').map(({ to }) => to)).toEqual(['v1', 'v2', 'v3'])
  })

  it('dropped commits stall the chain', async () => {
    const history = await passes(['drop: { kind: commit, on: [v0, v1] }', 'expect: { stalled: 10s }'])
    expect(faultyLinks(history, 'drop')).toHaveLength(10)
  })
})

describe('node faults', () => {
  it('are undone at the end, and what is already so is not done again', async () => {
    const history = await passes([
      'crash: v0',
      'crash: v0',
      'pause: v0',
      'pause: v1',
      'stop: v2',
      'wipe: v3',
      'resume: v2',
    ])
    expect(['v0', 'v1', 'v2', 'v3'].map((node) => changesOf(history, node))).toEqual([
      ['started', 'crashed', 'started'],
      ['started', 'paused', 'resumed'],
      ['started', 'stopped', 'started'],
      ['started', 'stopped', 'wiped', 'started'],
    ])
  })

  it('a wiped node starts from genesis', async () => {
    const history = await passes(['wait: { blocks: 2 }', 'wipe: v1', 'restart: down', 'restart: v2'])
    expect(eventsOf(history, 'recovered').slice(4)).toMatchObject([
      { node: 'v1', number: 0 },
      { node: 'v2', number: 2 },
    ])
  })

  it('the proposer is the one who builds the next block', async () => {
    const history = await passes(
      ['wait: { blocks: 2 }', 'restart: proposer', 'wait: { blocks: 1 }', 'crash: lastProposer'],
      '{ blockTime: 5s }',
    )
    const builder = history.nameOf(history.all('block')[3].block.miner)
    expect(changesOf(history, builder)).toEqual(['started', 'stopped', 'started', 'crashed', 'started'])
  })

  it('a skewed clock dates the blocks, and the run waits for that time to come', async () => {
    const history = await passes(
      ['wait: { blocks: 1 }', 'clockSkew: { on: v0, ahead: 5m }', 'wait: { blocks: 1 }'],
      ONE,
    )
    const [, before, after] = history.all('block').map(({ block }) => Number(block.timestamp))
    expect(after - before).toBeGreaterThanOrEqual(300)
  })

  it('a failing disk stops a node from committing', async () => {
    await passes(['diskFault: { on: v0, kind: failing }', 'expect: { stalled: 10s }'], ONE)
  })

  it.each([1, 2, 3, 4, 5, 6, 7, 8])('a crash at write %i loses nothing', async (write) => {
    const steps = [
      'send: { to: $account1, wait: false }',
      'wait: { blocks: 1 }',
      `diskFault: { on: v0, kind: crash, afterWrites: ${write} }`,
      'wait: 10s',
    ]
    const { result, history } = await simulate(scenario(steps, ONE))
    expect(objections(result)).toEqual([])
    expect(changesOf(history, 'v0')).toEqual(['started', 'crashed', 'started'])
    expect(checkNamed(result, 'durability').verdict).toBe('pass')
  })
})

describe('join and leave', () => {
  it('a vote is cast again after the voters restart', async () => {
    await passes([
      'join: { name: v4, role: validator }',
      'wait: 100ms',
      'restart: [v0, v1, v2, v3]',
      'expect: { validators: 5 }',
    ])
  })

  it('a node that has left stays down', async () => {
    const history = await passes(['leave: [v3, f0]', 'crash: v0'], '{ followers: 1 }')
    expect([changesOf(history, 'v3'), changesOf(history, 'f0')]).toEqual([
      ['started', 'stopped'],
      ['started', 'stopped'],
    ])
    expect(history.all('commit').at(-1).validators).toHaveLength(3)
  })

  it('a validator that is not to be admitted stays out', async () => {
    await passes(
      [
        'join: { name: v1, role: validator, admit: false }',
        'wait: { blocks: 5 }',
        'expect: { validators: [v0], within: 0s }',
      ],
      ONE,
    )
  })

  it('a vote that can never be decided is reported', async () => {
    const problem = await problemOf(['join: { name: v4, role: validator }'], '{ epochLength: 2 }')
    expect(problem.message).toMatch(/expected v4 to join the validators/)
  })

  it('the last validator cannot leave', async () => {
    expect((await problemOf(['leave: v0', 'wait: 1s'], ONE)).message).toBe('v0 cannot leave: it is the last validator')
  })
})

it('the end of a run waits for the base fee to fall to what a transaction offers', async () => {
  const send = 'send: { to: $account1, maxFeePerGas: 0.01 gwei, maxPriorityFeePerGas: 1, gas: 21000, wait: false }'
  const last = (await passes([send], ONE)).all('block').findLast(({ block }) => block.transactions.length > 0).block
  expect(Number(last.baseFeePerGas)).toBeLessThanOrEqual(1e7)
})

describe('rpc', () => {
  it('matches results and errors, and keeps a result', async () => {
    await passes(
      [
        'rpc: { method: eth_blockNumber, result: 3, within: 10s }',
        'rpc: { method: eth_blockNumber, as: top }',
        'rpc: { method: eth_getBlockByNumber, params: [$top, false], result: { miner: $v0, transactions: [], difficulty: 1 } }',
        'rpc: { method: eth_getBlockByNumber, params: [0xffff, false], result: null }',
        'rpc: { method: nothing, error: -32601 }',
        'rpc: { method: nothing, error: "-32601" }',
      ],
      ONE,
    )
  })

  it('says that params go as written, when they are refused', async () => {
    const { result } = await simulate(scenario(['rpc: { method: eth_getBlockByNumber, params: [0, false] }'], ONE))
    expect(result.problems).toMatchObject([{ verdict: 'fail', details: [expect.stringContaining('sent as written')] }])
  })

  it.each([
    ['{ method: eth_chainId, result: 1 }', 'to give 1, but it gave "0x539"'],
    ['{ method: eth_chainId, result: null }', 'to give null, but it gave "0x539"'],
    ['{ method: eth_accounts, result: [$v0], within: 1s }', 'within 1s, but it gave []'],
    ['{ method: eth_getBlockByNumber, params: [0xffff, false], result: {} }', 'but it gave null'],
    ['{ method: eth_chainId, error: -32601 }', 'to fail with -32601, but it gave'],
    ['{ method: nothing, error: -32602 }', 'but it failed with -32601'],
    ['{ method: nothing }', 'to succeed, but it failed with -32601'],
  ])('fails on %s', async (args, message) => {
    expect((await problemOf([`rpc: ${args}`], ONE)).message).toContain(message)
  })
})

describe('repeat and parallel', () => {
  const endTimes = (history) =>
    history
      .all('step')
      .filter(({ phase }) => phase === 'ended')
      .map(({ step, atMs }) => [step, Math.round(atMs / 1000)])

  it('run steps in turn, and side by side', async () => {
    const history = await passes(['parallel: [{ repeat: { times: 2, steps: [wait: 2s] } }, [wait: 3s, heal]]'], ONE)
    expect(endTimes(history)).toEqual([
      ['wait', 2],
      ['wait', 3],
      ['heal', 3],
      ['wait', 4],
      ['repeat', 4],
      ['parallel', 4],
    ])
  })

  it('a failing branch ends the others, and is the step named', async () => {
    const { result, history } = await simulate(
      scenario(['parallel: [[wait: 100ms, wipe: v0], { rpc: { method: nothing } }]'], ONE),
    )
    expect(result.problems).toMatchObject([{ step: 'rpc: { method: nothing }' }])
    expect(changesOf(history, 'v0')).toEqual(['started'])
  })

  it('a join cannot be repeated', () => {
    const steps = ['repeat: { times: 2, steps: [{ join: { name: v9, role: follower } }] }']
    expect(() => parseScenario(scenario(steps), {})).toThrow(/join cannot be repeated/)
  })
})
