import { writeSync } from 'node:fs'
import { codeOf } from '../../../base/errors.ts'
import type { LogFields, LogLevel } from '../../../base/node-events.ts'
import { LOG_LEVELS, type NodeFlags } from './flags.ts'
import type { Host } from './host.ts'

const FULL_PIPE_WAIT_MS = 2
const neverSignalled = new Int32Array(new SharedArrayBuffer(4))

type LineWriter = (line: string) => void

/**
 * A line is with the kernel when the call returns, so that no kill can lose it; a reader that lags holds the process
 * up. A line that cannot be written, as when the reader has gone, is dropped: a node is not run for its output.
 */
export function createLineWriter(descriptor: number): LineWriter {
  return (line) => {
    const bytes = Buffer.from(`${line}\n`)
    for (let written = 0; written < bytes.length; ) {
      try {
        written += writeSync(descriptor, bytes, written)
      } catch (error) {
        if (codeOf(error) !== 'EAGAIN') return
        Atomics.wait(neverSignalled, 0, 0, FULL_PIPE_WAIT_MS)
      }
    }
  }
}

/** Lines carry the machine's time, whatever the node's clock says. */
export function createLog(write: LineWriter, flags: Pick<NodeFlags, 'log.level' | 'log.format'>): Host['log'] {
  const threshold = LOG_LEVELS.indexOf(flags['log.level'])
  return (level, message, fields) => {
    if (LOG_LEVELS.indexOf(level) < threshold) return
    const time = new Date().toISOString()
    if (flags['log.format'] === 'json') write(JSON.stringify({ time, level, message, fields }))
    else write(textLine(time, level, message, fields))
  }
}

function textLine(time: string, level: LogLevel, message: string, fields: LogFields = {}): string {
  const pairs = Object.entries(fields)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => ` ${name}=${/^[^\s"]+$/.test(String(value)) ? value : JSON.stringify(value)}`)
  const [first, ...rest] = (message + pairs.join('')).split('\n').map(printable)
  // A stack keeps its lines, indented so that none passes for an entry.
  return [`${time} ${level.toUpperCase().padEnd(5)} ${first}`, ...rest].join('\n  ')
}

/** Text from a peer or a file must not steer the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`)
}
