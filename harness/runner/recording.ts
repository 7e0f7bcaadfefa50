import { join } from 'node:path'
import type { Entry } from '../history/entries.ts'
import { HISTORY_FILE } from '../history/history-file.ts'
import { LineFile } from './line-file.ts'
import { type LogLine, NodeLogs } from './node-logs.ts'

/** The history and the logs in a scenario's folder. A network can outlast it: what comes after `close` is left out. */
export class Recording {
  #files?: { history: LineFile; logs: NodeLogs }

  /** Without a folder nothing is written. */
  constructor(folder?: string) {
    if (folder) this.#files = { history: new LineFile(join(folder, HISTORY_FILE)), logs: new NodeLogs(folder) }
  }

  addEntry(entry: Entry): void {
    this.#files?.history.add(JSON.stringify(entry))
  }

  addLogLine(node: string, line: LogLine): void {
    this.#files?.logs.add(node, line)
  }

  /** Returns the errors of the writes that failed. */
  close(): unknown[] {
    const outputs = Object.values(this.#files ?? {})
    this.#files = undefined
    return outputs.flatMap((output) => {
      try {
        output.close()
        return []
      } catch (error) {
        return [error]
      }
    })
  }
}
