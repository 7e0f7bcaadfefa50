import { describe, expect, it } from 'vitest'
import { z } from 'zod'
import { Reader } from '../../../harness/scenario/reader.ts'
import { address, count, duration } from '../../../harness/scenario/values.ts'
import { refusal } from '../../scratch.ts'

function read(yaml, schema = z.unknown()) {
  const reader = new Reader(yaml, 'in.yaml')
  const result = reader.check(schema, reader.data, [])
  reader.throwMistakes()
  return result.data
}

const firstLine = (yaml, schema) => refusal(() => read(yaml, schema)).split('\n')[0]

describe('YAML', () => {
  it('keeps hex and large numbers as they are written', () => {
    expect(read('[0x00Ab, 123456789012345678901234567890, 1e21, 9007199254740991, 0.5]')).toEqual([
      '0x00Ab',
      '123456789012345678901234567890',
      '1e21',
      9007199254740991,
      0.5,
    ])
  })

  it('reads the key "on" as text in any version of YAML', () => {
    expect(read('%YAML 1.1\n---\non: v0')).toEqual({ on: 'v0' })
  })

  it('merges anchors under the keys of the map itself, the earlier anchor first', () => {
    const { merged } = read('a: &a {x: 1, y: 1}\nb: &b {y: 2, z: 2, w: 2}\nmerged: {x: 3, <<: [*a, *b], z: 3}')
    expect(merged).toEqual({ x: 3, y: 1, z: 3, w: 2 })
  })

  it('binds an alias to the anchor before it, even when that name is set again', () => {
    expect(read('[&a 1, &b [*a], &a 2, *b, *a]')).toEqual([1, [1], 2, [1], 2])
  })

  it('keeps __proto__ as an ordinary key', () => {
    expect(firstLine('__proto__: {a: 1}', z.strictObject({}))).toBe('in.yaml:1:1: unknown key "__proto__"')
  })

  const laughs = Array.from({ length: 12 }, (_, level) => `- &a${level + 1} [${`*a${level}, `.repeat(9)}]`)

  it.each([
    ['a: 1\nb: 2\na: 1', 'in.yaml:3:1: the key "a" is repeated'],
    ['a:\n\tb: 1', 'in.yaml:2:1: not valid YAML: YAML is indented with spaces, not tabs'],
    ['a: [1, 2\nb: 1', 'in.yaml:2:1: not valid YAML'],
    ['a: 1\n---\nb: 1', 'a second document'],
    ['a: 1\n---\n---\nb: 1', 'a second document'],
    ['a: !mine 1', 'in.yaml:1:4: not valid YAML: Unresolved tag'],
    ['a: &base 1\nb: *bsae', 'in.yaml:2:4: unknown anchor "bsae": did you mean "base"?'],
    ['a: &a [*a]', 'the alias *a contains itself'],
    ['```yaml\na: 1\n```', 'in.yaml:1:1: not valid YAML: remove the Markdown fence'],
    ['a: 1\nb:\u00a02\nc: 3', 'in.yaml:2:3: not valid YAML: this is a no-break space'],
    ['- '.repeat(200_000), 'nested deeper than 64 levels'],
    ['\n'.repeat(1_000_001), 'limit of 1000000 YAML tokens'],
    [`- &a ${'x'.repeat(100_000)}\n${'- *a\n'.repeat(30)}`, 'limit of 2 MiB of data, with every alias written out'],
    ['<<: 5', 'expected a map to merge, found 5'],
    ['[a]: 1', 'expected a key, found a list'],
    [['- &a0 x', ...laughs].join('\n'), 'limit of 250000 values, with every alias written out'],
    [`${'['.repeat(70)}${']'.repeat(70)}`, 'nested deeper than 64 levels'],
    [`${'['.repeat(20_000)}${']'.repeat(20_000)}`, 'nested deeper than 64 levels'],
  ])('refuses bad YAML %#', (yaml, message) => {
    expect(firstLine(yaml)).toContain(message)
  })
})

describe('a mistake', () => {
  const schema = z.strictObject({
    blocks: count,
    within: duration.optional(),
    on: z.array(z.string()).min(1).optional(),
  })

  it('has a place, the line, a caret, the nearest name and what was expected', () => {
    expect(refusal(() => read('within: 1s\nblokcs: 5', schema)).split('\n')).toEqual([
      'in.yaml:2:1: unknown key "blokcs": did you mean "blocks"?',
      '2 | blokcs: 5',
      '  | ^',
      'expected blocks, within or on',
    ])
  })

  it('is reported with the others, in the order of the file', () => {
    const lines = refusal(() => read('on: []\nwithin: 3\nblocks: many', schema)).split('\n')
    expect(lines.filter((line) => line.startsWith('in.yaml'))).toEqual([
      'in.yaml has 3 mistakes',
      'in.yaml:1:5: expected at least 1 item, found 0',
      'in.yaml:2:9: 3 has no unit: write 3s or 3ms',
      'in.yaml:3:9: expected a whole number of 1 or more, found "many"',
    ])
  })

  it('is only counted past the twentieth', () => {
    expect(refusal(() => read('- x\n'.repeat(25), z.array(count)))).toMatch(/has 25 mistakes.*\nand 5 more$/s)
  })

  it('in an anchor is reported once, where it is written', () => {
    expect(firstLine('- &a {blocks: 0}\n- *a\n- {<<: *a}', z.array(schema))).toMatch(/^in\.yaml:1:15: expected a whole/)
  })

  it('is not a key in another letter case, unless that repeats one', () => {
    expect(read('BLOCKS: 1\nWithin: 1s', schema)).toEqual({ blocks: 1, within: 1000 })
    expect(firstLine('Blocks: 0', schema)).toMatch(/^in\.yaml:1:9: expected a whole number/)
    expect(firstLine('blocks: 1\nBlocks: 2', schema)).toBe('in.yaml:2:1: the key "blocks" is repeated, as "Blocks"')
  })
})

describe('a union', () => {
  const within = duration.optional()
  const schema = z.union([
    duration,
    z.strictObject({ progress: count, within }),
    z.strictObject({ converged: z.literal(true), within }),
    z.strictObject({ stalled: duration }),
  ])
  const tagged = z.discriminatedUnion('kind', [
    z.strictObject({ kind: z.literal('transfers'), tps: count }),
    z.strictObject({ kind: z.literal('storage') }),
  ])
  const word = z.union([z.literal('proposer'), address])

  it.each([
    ['10', schema, '1:1: 10 has no unit: write 10s or 10ms'],
    ['[1]', schema, '1:1: expected a duration such as 500ms, 10s or 2m or a map, found a list'],
    ['{progress: 0}', schema, '1:12: expected a whole number of 1 or more, found 0'],
    ['{converged: yes}', schema, '1:13: expected true, found "yes"'],
    ['{stalled: 5}', schema, '1:11: 5 has no unit: write 5s or 5ms'],
    ['{convergd: true, within: 1s}', schema, '1:2: unknown key "convergd": did you mean "converged"?'],
    ['{within: 1s}', schema, '1:1: missing key "progress" or "converged"'],
    ['{progress: 1, stalled: 1s}', schema, '1:15: "stalled" does not go with the other keys of value'],
    ['{kind: storge}', tagged, '1:8: unknown kind "storge": did you mean "storage"?'],
    ['{knd: storage}', tagged, '1:2: unknown key "knd": did you mean "kind"?'],
    ['{tps: 1}', tagged, '1:1: missing key "kind": expected transfers or storage'],
    ['{kind: transfers}', tagged, '1:1: missing key "tps": expected a whole number of 1 or more'],
    ['propser', word, '1:1: unknown value "propser": did you mean "proposer"?'],
    ['"0x12"', word, '1:1: "0x12" has 2 hex digits: an address has 40'],
    ['me', word, '1:1: expected proposer or an address (0x and 40 hex digits), found "me"'],
  ])('gives the one message of the branch that %s means', (yaml, union, message) => {
    expect(firstLine(yaml, union)).toBe(`in.yaml:${message}`)
  })

  it('finds its branch by keys in another letter case', () => {
    expect(read('{Converged: true, WITHIN: 1s}', schema)).toEqual({ converged: true, within: 1000 })
    expect(read('{Kind: transfers, TPS: 2}', tagged)).toEqual({ kind: 'transfers', tps: 2 })
  })
})

it.each(['---', '---\n', '---\n# the end\n', '...\n'])('takes a file that closes with %j', (end) => {
  const reader = new Reader(`a: 1\n${end}`, 'in.yaml')
  reader.throwMistakes()
  expect(reader.data).toEqual({ a: 1 })
})
