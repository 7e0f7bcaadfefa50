import { stripVTControlCharacters } from 'node:util'
import type { LogLevel } from '../../base/node-events.ts'
import type { NodeOutput } from './adapter.ts'

/** A line's level stands near its start, and its message may hold any of these words. */
const LEVEL_COLUMNS = 80
const LEVEL_WORDS: Record<string, LogLevel> = {
  fatal: 'error',
  crit: 'error',
  panic: 'error',
  error: 'error',
  warn: 'warn',
  info: 'info',
  debug: 'debug',
  trace: 'debug',
}
const LEVEL_WORD = new RegExp(`\\b(${Object.keys(LEVEL_WORDS).join('|')})\\b`, 'i')

/** A line of a client that logs for people to read. */
export function readPlainLine(line: string): NodeOutput {
  const message = stripVTControlCharacters(line)
  const [word = ''] = LEVEL_WORD.exec(message.slice(0, LEVEL_COLUMNS)) ?? []
  return { log: { level: LEVEL_WORDS[word.toLowerCase()] ?? 'info', message } }
}
