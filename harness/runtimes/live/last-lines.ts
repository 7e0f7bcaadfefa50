import type { LogFields, LogLevel } from '../../../base/node-events.ts'

const LINES_KEPT = 20

/** The end of a node's log, to explain a start that failed. */
export class LastLines {
  readonly #lines: string[] = []

  add({ level, message, fields }: { level: LogLevel; message: string; fields?: LogFields }): void {
    if (level === 'debug') return
    this.#lines.push(...`${level} ${message}${fields ? ` ${JSON.stringify(fields)}` : ''}`.split('\n'))
    this.#lines.splice(0, this.#lines.length - LINES_KEPT)
  }

  get lines(): string[] {
    return this.#lines.length > 0 ? [...this.#lines] : ['It logged nothing.']
  }
}
