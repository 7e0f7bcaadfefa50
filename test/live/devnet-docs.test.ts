import { expect, it } from 'vitest'
import { blocksOfKind, byPlace, filesGivenTo } from '../docs/pages.ts'
import { commandsOf } from '../docs/shell.ts'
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
