import { execFileSync } from 'node:child_process'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import { parse } from 'yaml'
import { workplace } from '../../workplace.ts'

it('writes a scenario that passes, fails as its comment says, and names a schema that is there', async () => {
  const { at, ok, chainquake } = workplace()
  await ok('init')
  const { jobs } = parse(readFileSync(at('.github/workflows/chainquake.yml'), 'utf8'))
  const [run, comment] = jobs.scenarios.steps.flatMap(({ run = '' }) => run.split('npx --no chainquake ').slice(1))
  await ok(...run.split(' '))
  expect(await ok(...comment.split(' '), '--dry-run')).toContain('a cut-off validator catches up')

  const text = readFileSync(at('scenarios/first.yaml'), 'utf8')
  expect(existsSync(at('scenarios', decodeURI(/\$schema=(\S+)/.exec(text)[1])))).toBe(true)
  writeFileSync(at('scenarios/first.yaml'), text.replace('[[v0, v1, v2], [v3]]', '[[v0, v1], [v2, v3]]'))
  expect((await chainquake('run', 'scenarios')).status).toBe(1)
})

it('keeps runs out of git', async () => {
  const { at, ok } = workplace({ '.chainquake/runs/1/report.json': '' })
  await ok('init')
  const git = (...args) => execFileSync('git', args, { cwd: at(), encoding: 'utf8', stdio: 'pipe' })
  git('init')
  expect(git('ls-files', '--others', '--exclude-standard', '.chainquake')).toBe('.chainquake/.gitignore\n')
})

it('overwrites nothing, and names what is in its way', async () => {
  const { at, ok, chainquake } = workplace({ 'a/scenarios/first.yaml': 'mine', 'b/scenarios': '' })
  expect(await ok('init', 'a')).toMatch(/^kept .*\nwrote /)
  expect(readFileSync(at('a/scenarios/first.yaml'), 'utf8')).toBe('mine')
  expect(await chainquake('init', 'b')).toMatchObject({ status: 2, stderr: expect.stringContaining('is not a folder') })
})
