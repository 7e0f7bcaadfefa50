import { PassThrough, Readable } from 'node:stream'
import { expect, test } from 'vitest'
import { splitLines } from '../../../../harness/runtimes/live/lines.ts'

async function linesOf(stream) {
  const lines = []
  await splitLines(stream, (line) => lines.push(line))
  return lines
}

test('lines are whole, wherever the chunks break', async () => {
  const bytes = [...Buffer.from('é✓\r\n\nlast')].map((byte) => Buffer.of(byte))
  expect(await linesOf(Readable.from(bytes))).toEqual(['é✓', '', 'last'])
})

test('a line without end comes in bounded pieces', async () => {
  const chunks = Array.from({ length: 5 }, () => Buffer.alloc(2 ** 19, 'x'))
  expect((await linesOf(Readable.from(chunks))).map(({ length }) => length)).toEqual([2 ** 20, 2 ** 20, 2 ** 19])
})

test('a stream that breaks gives what it had', async () => {
  const stream = new PassThrough()
  const lines = linesOf(stream)
  stream.once('data', () => stream.destroy(new Error('broken'))).write('one\ntw')
  expect(await lines).toEqual(['one', 'tw'])
  expect(await linesOf(stream)).toEqual([])
})
