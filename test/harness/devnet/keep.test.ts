import { readFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import { eventually, rpc, workplace } from '../../workplace.ts'

const NETWORK = 'seed: 3\nnetwork: { blockTime: 100ms }'
const FAILING = `${NETWORK}\nsteps: [load, wait: { blocks: 3 }, crash: [v0, v1], expect: { progress: 2, within: 5s }]`
const PASSING = `${NETWORK}\nsteps: [send: { to: $account1 }]`

it('leaves each failed network up with its faults, and nothing of one that passes', async () => {
  const { at, chainquake, ok, json, devnets } = workplace({
    'in/a.yaml': FAILING,
    'in/b.yaml': PASSING,
    'in/c.yaml': FAILING,
  })
  const resultsIn = (out) => JSON.parse(readFileSync(at(out, 'report.json'), 'utf8')).scenarios
  const { status, stdout } = await chainquake('run', 'in', '--keep', '--jobs', '1', '--out', 'kept')
  expect(status).toBe(1)
  expect(devnets()).toEqual(['c', 'default'])
  expect(stdout).toMatch(/chainquake status\n.*chainquake down --name c\n/s)
  expect(Number(await rpc(/v2 +up +(http\S+)/.exec(stdout)[1], 'eth_blockNumber'))).toBeGreaterThan(2)

  // The checks do not hold the missing end of the run against the network.
  const [failed, passed] = resultsIn('kept')
  expect(failed.problems).toMatchObject([{ verdict: 'fail', step: expect.stringContaining('expect') }])
  expect(failed.checks.filter(({ verdict }) => verdict === 'fail')).toEqual([])
  await ok('run', 'in/b.yaml', '--out', 'plain')
  expect({ ...passed, wallMs: 0, phases: [] }).toEqual({ ...resultsIn('plain')[0], wallMs: 0, phases: [] })

  const before = await json('status')
  expect(before.nodes.map(({ state }) => state)).toEqual(['crashed', 'crashed', 'up', 'up'])
  expect(before.problems).toEqual(failed.problems)
  const history = readFileSync(at('kept/a/history.jsonl'), 'utf8')
  await ok('do', '[restart: down, stopLoad, send: { to: $account1 }]')
  expect(await ok('logs', 'v0')).toContain('crashed')
  await ok('down')
  expect(readFileSync(at('kept/a/history.jsonl'), 'utf8')).toBe(history)
  expect(devnets()).toEqual(['c'])
})

it('plants the mutant', async () => {
  const { at, chainquake } = workplace({
    'a.yaml': 'seed: 3\nnetwork: { validators: 5 }\nsteps: [wait: { blocks: 2 }]',
  })
  const { status } = await chainquake('run', 'a.yaml', '--keep', '--mutant', 'quorum-too-small', '--out', 'out')
  const [result] = JSON.parse(readFileSync(at('out/report.json'), 'utf8')).scenarios
  expect({ status, ...result }).toMatchObject({ status: 1, mutant: 'quorum-too-small' })
})

it('keeps nothing of a run that is interrupted', async () => {
  const { at, start, chainquake, devnets, leaseOf } = workplace({ 'long.yaml': 'steps: [wait: 100h]' })
  const { terminal, end } = start('run', 'long.yaml', '--keep', '--out', 'out')
  await eventually(() => expect(readFileSync(at('out/long/history.jsonl'), 'utf8')).toContain('"commit"'))
  expect(leaseOf().control).toBeDefined()
  expect(await chainquake('status')).toMatchObject({ status: 3, stderr: expect.stringContaining('still starting') })
  terminal.emit('SIGINT')
  expect(await end).toMatchObject({ status: 3, stdout: expect.stringContaining('interrupted before this scenario') })
  expect(devnets()).toEqual([])
})

it('says once that there is no Docker engine', async () => {
  const { at, chainquake } = workplace({ 'in/a.yaml': PASSING, 'in/b.yaml': PASSING })
  const { status, stdout, stderr } = await chainquake('run', 'in', '--runtime', 'docker', '--out', 'out')
  expect(status).toBe(3)
  expect(`${stdout}${stderr}`.match(/no Docker engine/g)).toHaveLength(1)
  expect(JSON.parse(readFileSync(at('out/report.json'), 'utf8')).scenarios).toMatchObject(
    Array(2).fill({ checks: [], problems: [{ message: expect.stringContaining('no Docker engine') }] }),
  )
})

it.each([
  [['--base-port', '20000', '--jobs', '2'], '--base-port needs --jobs 1'],
  [['--base-port', '20000', '--keep'], 'takes one scenario'],
  [['--base-port', '80'], 'from 1024 to'],
  [['--image', 'mine'], '--image needs --runtime docker'],
  [['--image', ''], 'the name of an image'],
])('refuses a run with %j', async (flags, message) => {
  const { chainquake } = workplace({ 'in/a.yaml': PASSING, 'in/b.yaml': PASSING })
  expect(await chainquake('run', 'in', ...flags)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) })
})
