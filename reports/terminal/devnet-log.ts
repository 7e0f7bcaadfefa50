import { withFields } from '../record/log-fields.ts'
import { inert } from '../text.ts'
import type { Screen } from './screen.ts'

const LEVEL_WIDTH = 5

export interface LogEntry {
  node: string
  /** When the daemon heard it, in ISO 8601. */
  time: string
  atMs: number
  level: string
  message: string
  fields: Record<string, unknown>
}

/** One line, whatever the node has put in it. */
export function renderLogEntry(entry: LogEntry, { colors }: Screen, nodeWidth: number): string {
  const { node, time, level, message, fields } = entry
  const paint = level === 'error' ? colors.red : level === 'warn' ? colors.yellow : String
  const head = [colors.dim(inert(time)), inert(node.padEnd(nodeWidth)), paint(inert(level.padEnd(LEVEL_WIDTH)))]
  return [...head, inert(withFields(message, fields))].join('  ')
}
