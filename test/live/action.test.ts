import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { expect, it } from 'vitest'
import { parse } from 'yaml'
import { PACKAGE_ROOT } from '../../base/package.ts'
import { fakeGitHub, TOKEN } from '../reports/github/fake-github.ts'
import { scratch } from '../scratch.ts'

const yamlAt = (...parts) => parse(readFileSync(join(PACKAGE_ROOT, ...parts), 'utf8'))
const action = yamlAt('action.yml')
const SUITE = {
  'my suite/a.yaml': 'name: calm\nnetwork: { validators: 1 }\nsteps:\n  - wait: { blocks: 1 }\n',
  'my suite/b.yaml':
    'name: stuck\nnetwork: { validators: 2 }\nsteps:\n  - crash: v1\n  - expect: { progress: 1, within: 2s }\n',
}

/** Does with a shell step of the action what a runner does. It knows only the expressions that name one value. */
async function runStep(name, at, { inputs = {}, outputs = {}, env = {} }) {
  const step = action.runs.steps.find((each) => each.name === name)
  const lookUp = (_, scope, key) =>
    scope === 'inputs' ? (inputs[key] ?? action.inputs[key].default ?? '') : (outputs[key] ?? '')
  const own = Object.entries(step.env).map(([key, value]) => [
    key,
    value.replace(/\$\{\{ (inputs|steps\.run\.outputs)\.([\w-]+) \}\}/, lookUp),
  ])
  const files = { GITHUB_OUTPUT: at('output'), GITHUB_STEP_SUMMARY: at('summary') }
  for (const file of Object.values(files)) writeFileSync(file, '')
  const child = spawn('bash', ['-eo', 'pipefail', '-c', step.run], {
    cwd: at(),
    env: {
      PATH: process.env.PATH,
      GITHUB_ACTION_PATH: PACKAGE_ROOT,
      GITHUB_WORKSPACE: at(),
      ...files,
      ...env,
      ...Object.fromEntries(own),
    },
  })
  const [stdout, stderr, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')])
  const pairs = readFileSync(files.GITHUB_OUTPUT, 'utf8')
    .split('\n')
    .filter(Boolean)
    .map((line) => line.split('='))
  return {
    status,
    log: stdout + stderr,
    outputs: Object.fromEntries(pairs),
    summary: readFileSync(files.GITHUB_STEP_SUMMARY, 'utf8'),
  }
}

it('runs shards, merges them, annotates the failing line and comments', async () => {
  const at = scratch(SUITE)
  const first = await runStep('Run', at, { inputs: { targets: 'my suite\n', shard: '1/2', seed: '1' } })
  expect(first).toMatchObject({ status: 0, outputs: { verdict: 'pass', artifact: 'chainquake-default-shard-1-of-2' } })
  expect(first.summary).toMatch(/^## ✅ pass.*shard 1\/2/)
  expect(first.log).not.toContain('::error')
  const second = await runStep('Run', at, { inputs: { targets: 'my suite', shard: '2/2', seed: '1' } })

  const inputs = {
    command: 'report',
    targets: `${first.outputs.folder}\n${second.outputs.folder}`,
    baseline: first.outputs.folder,
    token: TOKEN,
  }
  const { status, log, outputs, summary } = await runStep('Run', at, { inputs })
  expect([status, outputs.verdict]).toEqual([1, 'fail'])
  expect(log).toMatch(/^::error file=my suite\/b.yaml,line=5,/m)
  expect(summary).toMatch(/^## ❌ fail: chainquake, 2 scenarios.*1 newly failing/s)

  const github = await fakeGitHub()
  writeFileSync(at('event'), '{"pull_request":{"number":7}}')
  const env = { GITHUB_API_URL: github.url, GITHUB_REPOSITORY: 'acme/client', GITHUB_EVENT_PATH: at('event') }
  expect(await runStep('Comment', at, { inputs, outputs, env })).toMatchObject({ status: 0, summary: '' })
  expect(github.comments[0].body).toContain(summary)
})

it('runs a campaign', async () => {
  const run = await runStep('Run', scratch(), {
    inputs: { command: 'fuzz', runs: '1', seed: '1', arguments: '--jobs\n1' },
  })
  expect(run).toMatchObject({ status: 0, summary: expect.stringContaining('1 fuzz run: 1 passed') })
})

it.each([{ targets: '$(touch owned); touch owned' }, { seed: '1; touch owned' }, { key: '../x' }, { command: 'down' }])(
  'takes %j as text, and fails',
  async (inputs) => {
    const at = scratch()
    const { status } = await runStep('Run', at, { inputs })
    expect([status, existsSync(at('owned'))]).toEqual([2, false])
  },
)

it('has a verdict to comment with when the run breaks early and the baseline is missing', async () => {
  const run = await runStep('Run', scratch(), { inputs: { targets: 'typo.yaml', baseline: 'expired' } })
  expect(run).toMatchObject({
    status: 2,
    outputs: { verdict: 'inconclusive' },
    log: expect.stringContaining('::warning'),
  })
  expect(run.summary).toMatch(/^## ⚠️ inconclusive.*ended without a report/s)
})

it('has no expression within a script', () => {
  expect(action.runs.steps.filter(({ run }) => run?.includes('${{'))).toEqual([])
})

it.each(
  ['examples/workflows', '.github/workflows'].flatMap((folder) =>
    readdirSync(join(PACKAGE_ROOT, folder)).map((file) => join(folder, file)),
  ),
)('%s gives the action only inputs that it has', (file) => {
  const uses = Object.values(yamlAt(file).jobs).flatMap(({ steps }) =>
    steps.filter((step) => /chainquake@|^\.\/$/.test(step.uses)),
  )
  expect(uses.length).toBeGreaterThan(0)
  for (const step of uses) expect(Object.keys(action.inputs)).toEqual(expect.arrayContaining(Object.keys(step.with)))
})
