// The examples of the docs that take long to simulate.
import { readFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import { blocksOfKind, PAGES } from '../docs/pages.ts'
import { commandsOf } from '../docs/shell.ts'
import { missingFrom } from '../docs/shown-output.ts'
import { checkNamed } from '../simulate.ts'
import { workplace } from '../workplace.ts'

it('the scenario of the hit rate passes, and gives the figure that its page has for seed 1', async () => {
  const { markdown, blocks } = PAGES.find(({ path }) => path === 'docs/cache.md')
  const { file, text } = blocks.find(({ kind }) => kind === 'scenario')
  const { at, ok } = workplace({ [file]: text })
  await ok('run', file, '--seed', '1', '--out', 'out')
  const [result] = JSON.parse(readFileSync(at('out/report.json'), 'utf8')).scenarios
  const { value } = checkNamed(result, 'cache-guard').figures.find(({ name }) => name === 'hit rate')
  expect(/^\| hit rate \| ([\d.]+)%/m.exec(markdown)[1]).toBe(value.toFixed(1))
})

it('the fuzzer finds and shrinks the failure that README.md shows', async () => {
  const [fuzz, cat] = commandsOf(blocksOfKind('transcript').find(({ page }) => page === 'README.md'))
  const { at, chainquake } = workplace()
  const { status, stdout } = await chainquake(...fuzz.args)
  expect(missingFrom(stdout, fuzz.shown), stdout).toBeUndefined()
  expect(status).toBe(1)
  const repro = readFileSync(at(cat.args[0]), 'utf8')
  expect(missingFrom(repro, cat.shown), repro).toBeUndefined()
  expect((await chainquake('replay', 'found')).status).toBe(1)
})
