import { expect, it } from 'vitest'
import { linesOfFile } from '../../base/file-lines.ts'
import { scratch } from '../scratch.ts'

const LONG = 'é€'.repeat(50_000)

it.each([
  ['nothing', '', []],
  ['LF, CRLF and an empty line', 'a\nb\r\n\nc\n', ['a', 'b', '', 'c']],
  ['a last line that was cut off', 'a\nb', ['a', 'b']],
  ["Unicode's separators", '"a\u2028b\u2029c"\n', ['"a\u2028b\u2029c"']],
  ['lines longer than a read', `${LONG}\n${LONG}\r\nc`, [LONG, LONG, 'c']],
])('reads %s', async (_, text, expected) => {
  const lines = []
  for await (const line of linesOfFile(scratch({ file: text })('file'))) lines.push(line)
  expect(lines).toEqual(expected)
})
