import { join } from 'node:path'
import type { LogFields, LogLevel } from '../../base/node-events.ts'
import { LOGS_FOLDER } from '../../reports/record/evidence.ts'
import { LineFile } from './line-file.ts'

const LAST_LINES_KEPT = 10

export interface LogLine {
  atMs: number
  level: LogLevel
  message: string
  fields?: LogFields
}

export function logFileOf(folder: string, node: string): string {
  return join(folder, LOGS_FOLDER, `${node}.jsonl`)
}

/** Each node's log, in a file of its own. */
export class NodeLogs {
  readonly #folder: string
  readonly #limit?: { bytesMax: number }
  readonly #files = new Map<string, LineFile>()

  constructor(folder: string, limit?: { bytesMax: number }) {
    this.#folder = folder
    this.#limit = limit
  }

  add(node: string, { atMs, level, message, fields }: LogLine): void {
    const file = this.#files.get(node) ?? new LineFile(logFileOf(this.#folder, node), this.#limit)
    this.#files.set(node, file)
    file.add(JSON.stringify({ atMs, level, message, ...fields }))
  }

  close(): void {
    for (const file of this.#files.values()) file.close()
  }
}

/** What each node said last, for when it dies. */
export class LastLines {
  readonly #lines = new Map<string, string[]>()

  add(node: string, { level, message, fields }: LogLine): void {
    if (level === 'debug') return
    const line = fields ? `${level} ${message} ${JSON.stringify(fields)}` : `${level} ${message}`
    this.#lines.set(node, [...(this.#lines.get(node) ?? []), line].slice(-LAST_LINES_KEPT))
  }

  of(node: string): string[] {
    return this.#lines.get(node)?.flatMap((line) => line.split('\n')) ?? []
  }
}
