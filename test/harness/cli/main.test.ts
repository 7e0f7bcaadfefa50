import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { pathToFileURL } from 'node:url'
import { expect, it } from 'vitest'
import { VERSION } from '../../../base/package.ts'
import { startCommand as start } from '../../command.ts'
import { scratch } from '../../scratch.ts'

const SHORT = 'seed: 1\nnetwork: { validators: 1 }\nsteps: [wait: { blocks: 2 }]'

/** What only other runtimes, other clients or other commands need. */
const FOR_OTHERS =
  '/node_modules/(@foundry-rs|solc|dockerode|testcontainers|zx|lmdb|@octokit|@ethereumjs/devp2p)/|/runtimes/(docker|swarm|process)/|/anvil/'

const latestReport = (at) => JSON.parse(readFileSync(at('.chainquake/runs/latest/report.json'), 'utf8'))

it('knows its version from any folder', async () => {
  expect(await start(['--version'], scratch()()).ended).toEqual({ status: 0, stdout: `${VERSION}\n`, stderr: '' })
})

it('says so when its working folder is gone', async () => {
  const at = scratch({
    'gone/short.yaml': SHORT,
    'remove.mjs': "import { rmSync } from 'node:fs'\nrmSync('../gone', { recursive: true })\nprocess.chdir('.')",
  })
  const flags = ['--import', pathToFileURL(at('remove.mjs')).href]
  expect(await start(['run', 'qbft'], at('gone'), flags).ended).toMatchObject({
    status: 2,
    stderr: 'error: the working folder no longer exists: change to another\n',
  })
})

it.each([
  [['--help'], '@ethereumjs/(vm|evm)|/viem/|/zod/'],
  [['validate', 'short.yaml'], '@ethereumjs/(vm|evm)/'],
  [['run', 'short.yaml'], FOR_OTHERS],
  [['fuzz', '--runs', '1', '--seed', '1', '--jobs', '1'], FOR_OTHERS],
  [['replay', 'short.yaml'], FOR_OTHERS],
])('does %j without loading %s', async (args, heavy) => {
  const at = scratch({
    'short.yaml': SHORT,
    'register.mjs': "import { register } from 'node:module'\nregister('./hooks.mjs', import.meta.url)",
    'hooks.mjs': `export function load(url, context, next) {
      if (new RegExp(${JSON.stringify(heavy)}).test(url)) throw new Error('loaded ' + url)
      return next(url, context)
    }`,
  })
  const flags = ['--no-warnings', '--import', pathToFileURL(at('register.mjs')).href]
  expect(await start(args, at(), flags).ended).toMatchObject({ status: 0, stderr: '' })
})

it('runs to its end and its verdict when the reader of its output has gone', async () => {
  const at = scratch({ 'short.yaml': SHORT })
  const { child, ended } = start(['run', 'short.yaml'], at())
  child.stdout.destroy()
  expect(await ended).toMatchObject({ status: 0, stderr: '' })
  expect(latestReport(at)).toMatchObject({ verdict: 'pass', version: VERSION })
})

it('leaves an inconclusive report on Ctrl-C', async () => {
  const at = scratch({ 'long.yaml': 'steps: [wait: 10h]' })
  const { child, ended } = start(['run', 'long.yaml'], at())
  await once(child.stdout, 'data')
  child.kill('SIGINT')
  const { status, stdout, stderr } = await ended
  expect({ status, stderr }).toEqual({ status: 3, stderr: '' })
  expect(stdout).toContain('interrupted')
  expect(stdout).not.toContain('\x1b')
  expect(latestReport(at)).toMatchObject({ verdict: 'inconclusive', scenarios: [{ name: 'long' }] })
})

it('reports the error of a thread that breaks in the middle of a run', async () => {
  const at = scratch({
    'long.yaml': 'network: { validators: 1 }\nsteps: [wait: 100h]',
    'break.cjs': `if (!require('node:worker_threads').isMainThread) {
      const timer = setInterval(() => {
        if (!require('node:fs').existsSync('out/long/history.jsonl')) return
        clearInterval(timer)
        throw new Error('out of luck')
      }, 10)
    }`,
  })
  const { status, stdout } = await start(['run', 'long.yaml', '--out', 'out'], at(), ['-r', at('break.cjs')]).ended
  expect(status).toBe(3)
  expect(stdout).toContain('the thread that ran the scenario died: out of luck')
  expect(stdout).toMatch(/thrown in .*break\.cjs:5/)
  expect(stdout).not.toMatch(/^ +at /m)
})
