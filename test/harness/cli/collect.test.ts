import { readFileSync, writeFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import { runCli } from '../../../harness/cli/program.ts'
import { fakeTerminal, workplace } from '../../workplace.ts'

async function logOf(index, ...flags) {
  const terminal = Object.assign(fakeTerminal(), { env: { JOB_COMPLETION_INDEX: index } })
  await runCli(['fuzz', '--job-shards', '2', '--jobs', '1', '--runs', '3', ...flags], terminal)
  return terminal.stdout.text + terminal.stderr.text
}

it('passes only with the whole last line of every shard of one campaign', async () => {
  const { at, chainquake } = workplace()
  const [first, second] = [await logOf('0', '--seed', '1'), await logOf('1', '--seed', '1')]
  async function collect(log, ...flags) {
    writeFileSync(at('log'), log)
    return (await chainquake('collect', 'log', ...flags)).status
  }
  expect(await collect(first + second + first, '--out', 'all')).toBe(0)
  expect(JSON.parse(readFileSync(at('all/report.json'), 'utf8')).campaign.runs.pass).toBe(3)
  for (const log of ['', first, first + second.slice(0, -20), first + (await logOf('1', '--seed', '2'))])
    expect(await collect(log)).toBe(3)
})

it('names a log that holds no report', async () => {
  const { chainquake } = workplace({ 'early.log': 'fuzzing qbft from seed 1' })
  expect(await chainquake('collect', 'early.log')).toMatchObject({
    status: 3,
    stdout: expect.stringContaining('early.log lacks the line that `fuzz --job-shards` ends with'),
  })
})

it.each([['fuzz'], ['collect', 'log']])('%s does not overwrite a repro', async (...command) => {
  const { chainquake } = workplace({ log: '', 'out/repro.yaml': 'mine' })
  expect(await chainquake(...command, '--out', 'out')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('holds a file repro.yaml'),
  })
})

it('refuses a shard that cannot know its cases', async () => {
  workplace()
  expect(await logOf('2', '--seed', '1')).toContain('JOB_COMPLETION_INDEX from 0 to 1')
  expect(await logOf('0')).toContain('needs --seed')
})
