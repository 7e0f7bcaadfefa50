import { expect, it } from 'vitest'
import { createLog } from '../../../../nodes/client/host/output.ts'
import { built, launch } from './node-process.ts'

function textLog(level) {
  const lines = []
  const write = (line) => lines.push(line.replace(/^\d{4}-\S+Z /, ''))
  return { lines, log: createLog(write, { 'log.level': level, 'log.format': 'text' }) }
}

it('logs from its level up', () => {
  const { lines, log } = textLog('warn')
  log('info', 'quiet')
  log('warn', 'dropping a peer', { count: 2, reason: 'too slow', absent: undefined })
  expect(lines).toEqual(['WARN  dropping a peer count=2 reason="too slow"'])
})

it('lets no text steer the terminal or pass for an entry', () => {
  const { lines, log } = textLog('debug')
  log('error', 'one\ntwo\r', { name: '\x1b[2J', reason: 'a\nb' })
  expect(lines).toEqual(['ERROR one\n  two\\x0d name=\\x1b[2J reason="a\\nb"'])
})

it('loses no line to a full pipe or to a kill', async () => {
  const script = `import { createLineWriter } from ${built('host/output.js')}
    process.stdout._handle.setBlocking(false)
    const write = createLineWriter(1)
    for (let index = 0; index < 8; index++) write(String(index).repeat(1_000_000))
    process.kill(process.pid, 'SIGKILL')`
  const { ended, lines } = launch([process.execPath, '--input-type=module', '-e', script])
  expect(await ended).toBe('SIGKILL')
  expect(lines.stdout.map((line, index) => line === String(index).repeat(1_000_000))).toEqual(Array(8).fill(true))
})
