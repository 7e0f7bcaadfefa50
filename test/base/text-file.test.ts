import { describe, expect, it } from 'vitest'
import { locate } from '../../base/excerpt.ts'
import { readJsonFile, readTextFile } from '../../base/text-file.ts'
import { refusal, scratch } from '../scratch.ts'

const fileWith = (content) => scratch({ 'é in.txt': content })('é in.txt')
const utf16 = (text) => Buffer.from(text, 'utf16le')

describe('readTextFile', () => {
  const text = 'name: café 𝄞\nseed: 1\n'

  it.each([
    ['UTF-8', text],
    ['UTF-8 with a mark', `\uFEFF${text}`],
    ['CRLF', text.replaceAll('\n', '\r\n')],
    ['CR', text.replaceAll('\n', '\r')],
    ['UTF-16LE', utf16(`\uFEFF${text}`)],
    ['UTF-16BE', utf16(`\uFEFF${text}`).swap16()],
    ['UTF-16LE without a mark', utf16(text)],
    ['UTF-16BE without a mark', utf16(text).swap16()],
  ])('reads %s', (_, content) => {
    expect(readTextFile(fileWith(content))).toBe(text)
  })

  it.each([
    ['a code page', Buffer.from('a: 1\r\nb: 2\r\nc: café\r\n', 'latin1'), 'in.txt:3: not valid UTF-8'],
    ['UTF-16 that is cut short', utf16('\uFEFFab').subarray(0, 5), 'not valid UTF-16LE'],
    ['UTF-32', Buffer.from([0xff, 0xfe, 0, 0, 0x61, 0, 0, 0]), 'is not text in UTF-8 or UTF-16'],
  ])('refuses %s', (_, content, message) => {
    expect(refusal(() => readTextFile(fileWith(content)))).toContain(message)
  })

  it('reads up to its limit and no further', () => {
    const mebibyte = 'a'.repeat(1024 * 1024)
    expect(readTextFile(fileWith(mebibyte), { mebibytesMax: 1 })).toHaveLength(mebibyte.length)
    expect(refusal(() => readTextFile(fileWith(`${mebibyte}a`), { mebibytesMax: 1 }))).toContain('limit of 1 MiB')
  })

  it('names a missing file and a folder', () => {
    const at = scratch()
    expect(refusal(() => readTextFile(at('none')))).toBe(`cannot read ${at('none')}: no such file or directory`)
    expect(refusal(() => readTextFile(at()))).toBe(`cannot read ${at()}: it is a folder, not a file`)
  })
})

describe('readJsonFile', () => {
  it('keeps large integers exact', () => {
    const json = '[9007199254740991, 9007199254740993, -123456789012345678901234567890, 1.5e21, 0.25, 1e999999]'
    const exact = [
      9007199254740991,
      9007199254740993n,
      -123456789012345678901234567890n,
      15n * 10n ** 20n,
      0.25,
      Infinity,
    ]
    expect(readJsonFile(fileWith(json))).toEqual(exact)
  })

  it('takes neither text nor the keys of another object for a repeated key', () => {
    const value = { a: { a: '"a": {', b: '\\' }, b: [{ a: 1 }, { a: 'a' }], 'c"': 1, 'c\\': 2 }
    expect(readJsonFile(fileWith(JSON.stringify(value)))).toEqual(value)
  })

  it('shows where the syntax breaks', () => {
    const lines = refusal(() => readJsonFile(fileWith('{\r\n  "a": 1\r\n  "b": 2\r\n}'))).split('\n')
    expect(lines[0]).toMatch(/in\.txt:3:3: not valid JSON: Comma/)
    expect(lines.slice(1)).toEqual(['3 |   "b": 2', '  |   ^'])
  })

  it.each([
    ['{"a": 1,\n "a": 2}', ':2:2: the key "a" is repeated'],
    ['{"a": 1, "a": 1}', ':1:10: the key "a" is repeated'],
    ['{"a": 1, "\\u0061": 2}', "Duplicate key 'a'"],
    ['{ // note\n}', ':1:3: not valid JSON: JSON has no comments'],
    ['{"a": [1', 'reached end of input'],
    ['["0x1234", 1e30 "0x56"]', ':1:17: not valid JSON: Comma'],
    ['[1-1e30]', 'not valid JSON'],
    ['[012345678901234567890]', 'not valid JSON'],
    ['{}\n{}', ':2:1: not valid JSON'],
    [' \n', 'is empty'],
    ['[1,\n]', ':2:1: not valid JSON: remove the comma after the last item'],
    ['```json\n[]\n```', 'remove the Markdown fence'],
    ['['.repeat(100_000), ':1:101: nested deeper than 100 levels'],
  ])('refuses bad JSON %#', (json, message) => {
    expect(refusal(() => readJsonFile(fileWith(json)))).toContain(message)
  })
})

it('shows a window on a long line, with the caret still under the place', () => {
  const { column, excerpt } = locate(`${'a'.repeat(5000)}X${'b'.repeat(5000)}`, 5000)
  expect(column).toBe(5001)
  expect(excerpt[0].length).toBeLessThan(120)
  expect(excerpt[0][excerpt[1].indexOf('^')]).toBe('X')
})
