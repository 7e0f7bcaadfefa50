import { readFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import { runCli } from '../../../harness/cli/program.ts'
import { fakeGitHub, TOKEN } from '../../reports/github/fake-github.ts'
import { failed, jsonLines, report, result, runFolder } from '../../reports/runs.ts'
import { scratch } from '../../scratch.ts'
import { fakeTerminal } from '../../workplace.ts'

async function workflow(options = {}) {
  const github = await fakeGitHub(options)
  async function comment(args = [], env = {}, folder = runFolder(report([failed()]))) {
    const terminal = fakeTerminal()
    terminal.env = {
      GITHUB_TOKEN: TOKEN,
      GITHUB_API_URL: github.url,
      GITHUB_REPOSITORY: 'acme/client',
      GITHUB_PR_NUMBER: '7',
      ...env,
    }
    const status = await runCli(['comment', folder, ...args], terminal)
    expect(terminal.stdout.text + terminal.stderr.text).not.toContain(TOKEN)
    return { status, stdout: terminal.stdout.text, stderr: terminal.stderr.text }
  }
  return { github, comment }
}

it('posts the report with a link to the run, and exits with 0 whatever the verdict', async () => {
  const { github, comment } = await workflow()
  expect(await comment([], { GITHUB_SERVER_URL: 'https://github.test/', GITHUB_RUN_ID: '55' })).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('created the comment'),
  })
  expect(github.comments[0].body).toMatch(/^<!-- chainquake: default -->\n## ❌ fail/)
  expect(github.comments[0].body).toContain('(<https://github.test/acme/client/actions/runs/55>)')
})

it('keeps a comment a key', async () => {
  const { github, comment } = await workflow()
  for (const key of ['a', 'a --> b', 'a']) await comment(['--key', key])
  expect(github.comments.map(({ body }) => body.split('\n')[0].match(/-->/g).length)).toEqual([1, 1])
})

it('lets flags override the variables', async () => {
  const { github, comment } = await workflow()
  const flags = [
    '--token',
    TOKEN,
    '--api-url',
    github.url,
    '--repository',
    'acme/client',
    '--pr',
    '7',
    '--run-id',
    '9',
    '--server-url',
    'https://github.test',
  ]
  await comment(flags, {
    GITHUB_TOKEN: 'old',
    GITHUB_API_URL: 'nowhere',
    GITHUB_REPOSITORY: 'a/b',
    GITHUB_PR_NUMBER: '1',
    GITHUB_RUN_ID: '1',
  })
  expect(github.comments[0].body).toContain('https://github.test/acme/client/actions/runs/9')
})

it.each([
  { pull_request: { number: 7 } },
  { issue: { number: 7, pull_request: {} } },
  { workflow_run: { pull_requests: [{ number: 7 }] } },
])('takes the number from the event %j', async (event) => {
  const { github, comment } = await workflow()
  await comment([], { GITHUB_PR_NUMBER: '', GITHUB_EVENT_PATH: scratch({ event: JSON.stringify(event) })('event') })
  expect(github.comments).toHaveLength(1)
})

it.each([
  [{ GITHUB_TOKEN: '' }, 'there is no token'],
  [{ GITHUB_TOKEN: `${TOKEN}\nx` }, 'a character that no token has'],
  [{ GITHUB_REPOSITORY: 'acme/..' }, 'owner/name'],
  [{ GITHUB_PR_NUMBER: '7/../8' }, 'not the number of a pull request'],
  [{ GITHUB_PR_NUMBER: '' }, 'there is no pull request'],
  [{ GITHUB_API_URL: `http://x:${TOKEN}@127.0.0.1` }, 'must have no credentials'],
])('refuses %j before it sends anything', async (env, message) => {
  const { github, comment } = await workflow()
  expect(await comment([], env)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) })
  expect(github.requests).toEqual([])
})

it('falls back to the job summary with a read-only token, or else prints', async () => {
  const { comment } = await workflow({ isReadOnly: true })
  const summary = scratch({ summary: 'earlier\n' })('summary')
  expect(await comment([], { GITHUB_STEP_SUMMARY: summary })).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/read-only.*job summary/s),
  })
  expect(readFileSync(summary, 'utf8')).toMatch(/^earlier\n## ❌ fail/)
  expect((await comment()).stdout).toMatch(/^## ❌ fail/)
})

it('sends nothing in a dry run, which needs no token', async () => {
  const { github, comment } = await workflow()
  expect(await comment(['--dry-run'], { GITHUB_TOKEN: '' })).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('## ❌ fail'),
  })
  expect(github.requests).toEqual([])
})

it('fits a huge report into a comment', async () => {
  const { github, comment } = await workflow()
  await comment([], {}, runFolder(report(new Array(1500).fill(failed()))))
  expect(github.comments[0].body).toContain('1500 scenarios: 1500 failed')
})

it('claims no pass for one shard of two', async () => {
  const { github, comment } = await workflow()
  await comment([], {}, runFolder(report([result()], { shard: { index: 1, count: 2 } })))
  expect(github.comments[0].body).toMatch(/inconclusive.*Shard 2\/2 is missing/s)
})

it('strikes the token out of a log', async () => {
  const { github, comment } = await workflow()
  const logs = {
    'own/logs/v0.jsonl': jsonLines([
      { atMs: 1, level: 'error', message: `env ${TOKEN}` },
      { atMs: 2, level: 'error', message: 'x'.repeat(570) + TOKEN },
    ]),
  }
  await comment([], {}, runFolder(report([failed({ folder: 'own' })]), logs))
  expect(github.comments[0].body).toContain('v0 at 1ms: env …\n')
  expect(github.comments[0].body).not.toContain(TOKEN.slice(0, 8))
})
