// The other tests are only as strict as their reading of a page.
import { expect, it } from 'vitest'
import { parsePage } from './pages.ts'
import { commandsIn, commandsOf } from './shell.ts'
import { missingFrom } from './shown-output.ts'

const fenced = (info, text, before = '') => parsePage('a.md', `${before}\n\`\`\`${info}\n${text}\n\`\`\`\n`).blocks[0]

it('takes a file name from a mark or from the sentence before, and no kind from a bare fence', () => {
  expect(fenced('yaml file=a.yaml', 'steps: []')).toMatchObject({ kind: 'scenario', file: 'a.yaml', place: 'a.md:2' })
  expect(fenced('yaml', 'steps: []', 'Save this as `b.yaml`:\n').file).toBe('b.yaml')
  expect(['', 'text', 'bash'].map((info) => fenced(info, 'ls').kind)).toEqual([undefined, undefined, undefined])
})

it.each([
  ["npx chainquake do 'a: [b | c]'  # d", [['chainquake', 'do', 'a: [b | c]']]],
  ['A=1 a "b c" > d && e', [['a', 'b c'], ['e']]],
  ['a "$(b c)" | d', [['b', 'c'], ['a', '$OUTPUT'], ['d']]],
])('splits %s', (line, commands) => {
  expect(commandsIn(line)).toEqual(commands)
})

it('gives each command of a transcript the output under it', () => {
  expect(commandsOf(fenced('console', '$ a \\\n  b\n$ c\nd\n\ne'))).toMatchObject([
    { program: 'a', args: ['b'], shown: undefined },
    { program: 'c', shown: 'd\n\ne' },
  ])
})

it.each([
  ['✓ one (24 blocks) in 9.9 s\n  two', undefined],
  ['✓ one … 0x12…ef', undefined],
  ['start\n…\n✓ one', undefined],
  ['✓ one (25 blocks)', '✓ one (25 blocks)'],
  ['start\ntwo', 'start two'],
  ['two … one', 'one'],
  ['two 0x12', 'two 0x12'],
])('holds %j to the real output', (shown, missing) => {
  expect(missingFrom('start\n✓ one (24 blocks) in 120ms two 0x1234ef\nend', shown)).toBe(missing)
})
