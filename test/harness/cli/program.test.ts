import { existsSync, readFileSync } from 'node:fs'
import { describe, expect, it } from 'vitest'
import { CannotJudgeError } from '../../../base/errors.ts'
import { reportError } from '../../../harness/cli/exit-status.ts'
import { runCli } from '../../../harness/cli/program.ts'
import { scratch } from '../../scratch.ts'
import { fakeTerminal } from '../../workplace.ts'

const SHORT = 'network: { validators: 1 }\nsteps: [wait: { blocks: 2 }]'

async function chainquake(...args) {
  const terminal = fakeTerminal()
  const status = await runCli(args, terminal)
  expect(terminal.eventNames()).toEqual([])
  return { status, stdout: terminal.stdout.text, stderr: terminal.stderr.text }
}

it('has an example in the help of every command', async () => {
  const commands = [[]]
  for (const words of commands) {
    const { status, stdout } = await chainquake(...words, '--help')
    expect(status).toBe(0)
    expect(stdout.split(/Examples?:/)[1], `${words}`).toContain(['chainquake', ...words].join(' '))
    const listed = /^Commands:\n((?: .*\n)+)/m.exec(stdout)?.[1] ?? ''
    for (const [, name] of listed.matchAll(/^ {2}(?!help)([a-z]+)/gm)) commands.push([...words, name])
  }
  expect(commands).toContainEqual(['key', 'show'])
})

it.each([
  [[], 'Usage:'],
  [['rnu'], 'Did you mean run?'],
  [['run'], 'missing required argument'],
  [['run', 'x', '--sed', '1'], 'Did you mean --seed?'],
  [['run', 'x', '--seed', '1.5'], 'Expected a whole number'],
  [['run', 'x', '--seed', '9007199254740992'], 'Expected a whole number'],
  [['run', 'x', '--jobs', '0'], 'from 1 to'],
  [['run', 'x', '--shard', '0/2'], 'Expected i/n'],
  [['run', 'x', '--shard', '3/2'], 'Expected i/n'],
  [['run', 'x', '--grep', '('], 'Invalid regular expression'],
  [['run', 'x', '--out', ''], 'Expected a path'],
  [['run', 'x', '--runtime', 'moon'], 'Allowed choices are sim'],
  [['run', 'no\x1bne.yaml'], 'no file, folder or shipped suite "no\\u001bne.yaml"'],
  [['list', 'things'], 'Allowed choices are steps'],
  [['verify', 'qbft'], 'missing required argument'],
])('takes %j for bad usage', async (args, message) => {
  expect(await chainquake(...args)).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(message) })
})

it('prints a known error without a stack, and takes any other for a bug that judges nothing', () => {
  const [known, unknown] = [fakeTerminal(), fakeTerminal()]
  expect(reportError(new CannotJudgeError('no engine', { details: ['start one'] }), known)).toBe(3)
  expect(known.stderr.text).toBe('error: no engine\n  start one\n')
  expect(reportError(new TypeError('oops'), unknown)).toBe(3)
  expect(unknown.stderr.text).toMatch(/a bug in chainquake\n {2}TypeError: oops\n +at /)
})

it.each([
  ['steps', 'wait'],
  ['checks', 'agreement'],
  ['loads', 'transfers'],
  ['scenarios', 'qbft/'],
])('lists %s', async (what, example) => {
  const names = JSON.parse((await chainquake('list', what, '--json')).stdout).map(({ name }) => name)
  expect(names).toContainEqual(expect.stringContaining(example))
  expect((await chainquake('list', what)).stdout.match(/^\S+/gm)).toEqual(names)
})

it('validates', async () => {
  const at = scratch({ 'good.yaml': SHORT, 'bad.yaml': 'steps: [hael]' })
  expect(await chainquake('validate', at('good.yaml'))).toEqual({
    status: 0,
    stdout: `✓ ${at('good.yaml')}: good (1 validator, 0 followers, 1 step)\n1 scenario is valid\n`,
    stderr: '',
  })
  const { status, stderr } = await chainquake('validate', at())
  expect(status).toBe(2)
  expect(stderr).toContain(
    `error: ${at('bad.yaml')}:1:9: unknown step "hael": did you mean "heal"?\n  1 | steps: [hael]\n`,
  )
})

describe('run', () => {
  const reportIn = (folder) => JSON.parse(readFileSync(`${folder}/report.json`, 'utf8'))
  const timeless = ({ scenarios }) => scenarios.map((result) => ({ ...result, wallMs: 0, phases: [] }))

  it('starts nothing while any file has a mistake', async () => {
    const at = scratch({ 'a.yaml': SHORT, 'b.yaml': 'steps: [hael]' })
    expect(await chainquake('run', at(), '--out', at('out'))).toMatchObject({ status: 2, stdout: '' })
    expect(existsSync(at('out'))).toBe(false)
  })

  it('gives the same results in one thread as in two, with the seed of the flag', async () => {
    const at = scratch({
      'in/a.yaml': `seed: 1\n${SHORT}`,
      'in/b.yaml': 'steps: [load: { kind: transfers, count: 3 }, wait: 3s]',
    })
    for (const jobs of ['1', '2'])
      expect(await chainquake('run', at('in'), '--seed', '0', '--jobs', jobs, '--out', at(jobs))).toMatchObject({
        status: 0,
      })
    expect(reportIn(at('1')).scenarios).toMatchObject(['a', 'b'].map((name) => ({ name, seed: 0, verdict: 'pass' })))
    expect(timeless(reportIn(at('2')))).toEqual(timeless(reportIn(at('1'))))
    expect(existsSync(at('1/a/history.jsonl'))).toBe(true)
  })

  it('explains a failure, whose replay has the drawn seed and the same fingerprint', async () => {
    const at = scratch({ 'stall.yaml': 'steps:\n  - crash: [v0, v1]\n  - expect: { progress: 2, within: 5s }' })
    const { status, stdout } = await chainquake('run', at('stall.yaml'), '--out', at('first'))
    const [first] = reportIn(at('first')).scenarios
    expect(status).toBe(1)
    expect(stdout).toContain(`drawn seed: ${first.seed}\n`)
    expect(stdout).toContain(`${at('stall.yaml')}:3: expect: { progress: 2, within: 5s }`)

    const [, replayed] = /replay: chainquake replay '?([^'\n]*)/.exec(stdout)
    expect(await chainquake('replay', replayed, '--out', at('second'))).toMatchObject({ status: 1 })
    expect(reportIn(at('second')).scenarios).toMatchObject([{ seed: first.seed, fingerprint: expect.any(String) }])
    expect(reportIn(at('second')).scenarios[0].fingerprint).toBe(first.fingerprint)
  })
})
