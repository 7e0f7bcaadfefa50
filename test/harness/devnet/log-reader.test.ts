import { appendFileSync, readdirSync } from 'node:fs'
import { expect, it } from 'vitest'
import { LogReader, nodesWithLogs } from '../../../harness/devnet/log-reader.ts'
import { NodeLogs } from '../../../harness/runner/node-logs.ts'
import { renderLogEntry } from '../../../reports/terminal/devnet-log.ts'
import { screenOf } from '../../../reports/terminal/screen.ts'
import { scratch } from '../../scratch.ts'

const lineAt = (second, message = `${second}`, fields = {}) => ({
  atMs: 0,
  level: 'info',
  message,
  fields: { ...fields, time: new Date(1000 * second).toISOString() },
})

function logFolder() {
  const at = scratch()
  const folder = { name: 'default', path: at() }
  function write(node, line) {
    const logs = new NodeLogs(at(), { bytesMax: 100 })
    logs.add(node, line)
    logs.close()
  }
  return { at, folder, write, reader: new LogReader(folder) }
}

it('gives each line once and in order, while full files are moved aside and dropped', () => {
  const { at, folder, write, reader } = logFolder()
  const seen = []
  for (let second = 0; second < 20; second++) {
    write(second % 3 ? 'v0' : 'v1', lineAt(second))
    if (second % 2) seen.push(...reader.readNew(nodesWithLogs(folder)).map(({ message }) => Number(message)))
  }
  expect(seen).toEqual([...Array(20).keys()])
  expect(readdirSync(at('logs'))).toEqual(['v0.jsonl', 'v0.jsonl.1', 'v1.jsonl', 'v1.jsonl.1'])
  expect(new LogReader(folder).readNew(['v0']).length).toBeLessThanOrEqual(4)
})

it('waits for the end of a line, and passes over one that is broken', () => {
  const { at, write, reader } = logFolder()
  write('v0', lineAt(0))
  appendFileSync(at('logs/v0.jsonl'), '{"atMs\n{"atMs":0,"level":"info",')
  expect(reader.readNew(['v0'])).toHaveLength(1)
  appendFileSync(at('logs/v0.jsonl'), '"message":"late","time":"1970-01-01"}\n')
  expect(reader.readNew(['v0'])).toMatchObject([{ message: 'late' }])
})

it('prints whatever a node says as one inert line', () => {
  const { write, reader } = logFolder()
  write('v0', lineAt(0, 'a\n\x1b[2Jb', { peer: 'x y', count: 2 }))
  expect(renderLogEntry(reader.readNew(['v0'])[0], screenOf({}, {}), 3)).toBe(
    '1970-01-01T00:00:00.000Z  v0   info   a\\n\\u001b[2Jb peer="x y" count=2',
  )
})
