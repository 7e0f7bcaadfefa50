import { inert, type Screen } from './screen.ts'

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
  const pairs = Object.entries(fields).map(([key, value]) => ` ${key}=${spell(value)}`)
  const paint = level === 'error' ? colors.red : level === 'warn' ? colors.yellow : String
  const head = [colors.dim(inert(time)), inert(node.padEnd(nodeWidth)), paint(inert(level.padEnd(LEVEL_WIDTH)))]
  return [...head, inert(message + pairs.join(''))].join('  ')
}

function spell(value: unknown): string {
  return typeof value === 'string' && /^[^\s"=]+$/.test(value) ? value : JSON.stringify(value)
}
