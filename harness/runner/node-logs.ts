import { join } from 'node:path'
import type { LogFields, LogLevel } from '../../base/node-events.ts'
import { LineFile } from './line-file.ts'

const LAST_LINES_KEPT = 10

/** Each node's log: all of it in the scenario's folder, if there is one, and its last lines at hand. */
export class NodeLogs {
  readonly #folder?: string
  readonly #logs = new Map<string, { file?: LineFile; last: string[] }>()

  constructor(folder?: string) {
    this.#folder = folder
  }

  add(node: string, line: { atMs: number; level: LogLevel; message: string; fields?: LogFields }): void {
    let log = this.#logs.get(node)
    if (!log) {
      log = { file: this.#folder ? new LineFile(join(this.#folder, 'logs', `${node}.jsonl`)) : undefined, last: [] }
      this.#logs.set(node, log)
    }
    const { atMs, level, message, fields } = line
    log.file?.add(JSON.stringify({ atMs, level, message, ...fields }))
    if (level === 'debug') return
    log.last.push(fields ? `${level} ${message} ${JSON.stringify(fields)}` : `${level} ${message}`)
    if (log.last.length > LAST_LINES_KEPT) log.last.shift()
  }

  lastLines(node: string): string[] {
    return this.#logs.get(node)?.last.flatMap((line) => line.split('\n')) ?? []
  }

  close(): void {
    for (const { file } of this.#logs.values()) file?.close()
  }
}
