// The examples of the docs that take real time.
import { readFileSync } from 'node:fs'
import { expect, it } from 'vitest'
import { blocksOfKind, byPlace, filesGivenTo, PAGES } from '../docs/pages.ts'
import { commandsOf } from '../docs/shell.ts'
import { missingFrom } from '../docs/shown-output.ts'
import { checkNamed } from '../simulate.ts'
import { eventually, workplace } from '../workplace.ts'

const OF_A_DEVNET = ['up', 'do', 'status', 'logs', 'down']

const linesOf = (block) =>
  commandsOf(block).filter(({ program, args }) => program === 'chainquake' && OF_A_DEVNET.includes(args[0]))

/** Those that start a devnet on this machine, and take it down again. */
const blocks = blocksOfKind('commands', 'transcript').filter((block) => {
  const names = linesOf(block).map(({ args }) => args[0])
  return names[0] === 'up' && names.at(-1) === 'down' && !block.marks.tested && !/docker|swarm/.test(block.text)
})

it('finds the tour of a devnet', () => {
  expect(blocks.map(({ page }) => page)).toContain('docs/devnet.md')
})

it.each(byPlace(blocks))('the devnet of %s does as it is told', async (_, block) => {
  const { start, devnets } = workplace(filesGivenTo(block.page))
  for (const { title, args } of linesOf(block)) {
    const { terminal, end } = start(...args)
    if (args.includes('--follow')) {
      await eventually(() => expect(terminal.stdout.text + terminal.stderr.text).not.toBe(''))
      terminal.emit('SIGINT')
    }
    const { status, stdout, stderr } = await end
    expect(status, `${title}\n${stdout}${stderr}`).toBe(0)
  }
  expect(devnets()).toEqual([])
})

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
