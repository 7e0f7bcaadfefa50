import { readFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import { parse } from 'yaml'
import { eventually, workplace } from '../../workplace.ts'

const read = (at, path) => readFileSync(at(path), 'utf8')
const reportIn = (at, folder) => JSON.parse(read(at, `${folder}/report.json`))
const HUNT = ['fuzz', '--consensus', 'qbft', '--mutant', 'listener-unbounded', '--seed', '1']

it('finds a planted bug, and shrinks it to the same repro with any number of jobs', async () => {
  const { at, chainquake } = workplace()
  const { status, stdout } = await chainquake(...HUNT, '--jobs', '1', '--out', 'one')
  expect(status).toBe(1)
  expect(stdout).toMatch(/✗ bounded-resources[\s\S]*replay: chainquake replay one\/[\s\S]*repro: one\/repro.yaml/)
  expect(read(at, 'one/repro.yaml')).not.toContain('listener')
  expect(parse(read(at, 'one/repro.yaml')).steps.length).toBeLessThan(reportIn(at, 'one').campaign.finding.stepsDrawn)
  await chainquake(...HUNT, '--jobs', '2', '--out', 'two')
  expect(read(at, 'two/repro.yaml')).toBe(read(at, 'one/repro.yaml'))

  expect(await chainquake('replay', 'one')).toMatchObject({ status: 1, stdout: expect.stringContaining('confirmed') })
  expect((await chainquake('replay', 'one/repro.yaml')).status).toBe(0)
})

it('a shard runs its share, and says what it reached', async () => {
  const { at, ok } = workplace()
  const stdout = await ok('fuzz', '--runs', '5', '--shard', '2/3', '--seed', '1', '--jobs', '1', '--out', 'out')
  expect(stdout).toMatch(/rounds above 0[\s\S]*crashes during a write[\s\S]*2 runs of shard 2\/3/)
  expect(reportIn(at, 'out')).toMatchObject({ verdict: 'pass', campaign: { runs: { pass: 2 } } })
  expect(reportIn(at, 'out').campaign.examined['state-root']).toBeGreaterThan(0)
})

it('Ctrl-C keeps the best repro so far', async () => {
  const { at, start } = workplace()
  const { terminal, end } = start(...HUNT, '--jobs', '1', '--out', 'out')
  await eventually(() => read(at, 'out/repro.yaml'))
  terminal.emit('SIGINT')
  expect(await end).toMatchObject({ status: 1, stdout: expect.stringContaining('the smallest so far') })
  expect(reportIn(at, 'out')).toMatchObject({ verdict: 'fail', campaign: { isInterrupted: true } })
})

it('a campaign that has judged nothing does not pass', async () => {
  const { chainquake } = workplace()
  expect(await chainquake('fuzz', '--time', '1ms')).toMatchObject({
    status: 3,
    stdout: expect.stringContaining('no run ended'),
  })
})

it.each([
  [['--time', '60'], 'has no unit'],
  [['--mutant', 'quorum'], 'quorum-too-small'],
  [['--consensus', 'pos', '--mutant', 'quorum-too-small'], 'would never run'],
  [['--runs', '2', '--shard', '3/4'], 'has none of 2 cases'],
])('refuses %j', async (args, text) => {
  expect(await workplace().chainquake('fuzz', ...args)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(text),
  })
})
