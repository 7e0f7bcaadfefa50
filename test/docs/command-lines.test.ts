import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { PACKAGE_ROOT } from '../../base/package.ts'
import { millisecondsOf } from '../../harness/cli/option-values.ts'
import { findScenarioFiles } from '../../harness/suite/find-scenarios.ts'
import { dryRun } from './dry-run.ts'
import { loadSteps } from './fragments.ts'
import { PAGES } from './pages.ts'
import { COMMANDS, commandsIn } from './shell.ts'

/** Their lines are not judged. They are listed so that a misspelt `chainquake` does not pass for one. */
const OTHER_PROGRAMS = /^(cast|cat|cd|docker|git|helm|kubectl|node|npm|prometheus|ssh|vitest|\.ci\/.*)$/
const { scripts } = JSON.parse(readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8'))

const ours = COMMANDS.filter(({ program }) => program === 'chainquake')
const inProse = PAGES.flatMap(({ path, spans }) => spans.map((span) => ({ path, span })))

/** The values that a command reads only once it acts. */
async function readLateValues({ command, name, operands, options }) {
  for (const option of command?.options.filter(({ flags }) => flags.endsWith('<duration>')) ?? []) {
    const value = options[option.attributeName()]
    if (value !== undefined) await millisecondsOf(option.long, value)
  }
  if (name === 'do') loadSteps(/^(\[|- )/.test(operands[0]) ? operands[0] : `- ${operands[0]}`)
  // A path of the reader's has an extension or ends in a slash. Any other scenario must be a shipped one.
  if (['run', 'validate', 'up', 'helm values'].includes(name))
    findScenarioFiles(operands.filter((target) => !/\.\w+$|\/$/.test(target)))
}

it.each(ours.map(({ title, args }) => [title, args]))('%s is well formed', async (_, args) => {
  const parsed = await dryRun(args)
  expect(parsed.refusal).toBeUndefined()
  await readLateValues(parsed)
})

it('calls no unknown program', () => {
  const unknown = COMMANDS.filter(({ program }) => program !== 'chainquake' && !OTHER_PROGRAMS.test(program))
  expect(unknown.map(({ title }) => title)).toEqual([])
})

it('names only scripts that package.json has', () => {
  const lacking = PAGES.flatMap(({ path, markdown }) =>
    [...markdown.matchAll(/\bnpm run (?:--silent |-s )?(\w[\w:-]*)/g)]
      .filter(([, name]) => !(name in scripts))
      .map(([text]) => `${path}: ${text}`),
  )
  expect(lacking).toEqual([])
})

/** In a sentence a command has placeholders, or lacks its arguments, so only its names are judged. */
function unknownNames(command, [word, ...rest]) {
  if (word === undefined || word === '--help') return []
  if (word.startsWith('--')) {
    const isKnown = command.options.some(({ long }) => long === word.split('=')[0])
    return [...(isKnown ? [] : [word]), ...unknownNames(command, rest)]
  }
  if (command.commands.length === 0 || !/^[a-z]/.test(word)) return unknownNames(command, rest)
  return word.split(/\\?\|/).flatMap((name) => {
    const inner = command.commands.find((each) => each.name() === name)
    return inner ? unknownNames(inner, rest) : [name]
  })
}

it('names only commands and flags that exist, in sentences and tables too', async () => {
  const program = (await dryRun(['status'])).command.parent
  const mentions = inProse.flatMap(({ path, span }) => {
    const words = /^(?:npx )?chainquake (.*)/.exec(span)?.[1].split(' ')
    return words ? [{ path, span, unknown: unknownNames(program, words) }] : []
  })
  expect(mentions).not.toEqual([])
  expect(mentions.filter(({ unknown }) => unknown.length > 0)).toEqual([])
})

it.each([
  'chainquake rnu qbft',
  'chainquake run qbft --sed 1',
  'chainquake run qbft --runtime moon',
  'chainquake run qbft/no-such-scenario',
  'chainquake fuzz --time 60',
  'chainquake snapshot restore monday --digest 0x1',
  "chainquake do 'crsh: v0'",
  "chainquake do '[heal, expect: { converged: maybe }]'",
])('would not take %s', async (line) => {
  const [[, ...args]] = commandsIn(line)
  const parsed = await dryRun(args)
  if (!parsed.refusal) await expect(readLateValues(parsed)).rejects.toThrow()
})
