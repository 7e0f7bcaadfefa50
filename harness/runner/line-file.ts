import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { CannotJudgeError, messageOf } from '../../base/errors.ts'

const BUFFER_LENGTH_MAX = 256 * 1024

/**
 * A file that is written a line at a time. It writes synchronously, since the simulator cannot order real I/O.
 * A failed write is thrown by `close`, not at whoever happened to add the line.
 */
export class LineFile {
  readonly #path: string
  #buffer = ''
  #created = false
  #error?: unknown

  constructor(path: string) {
    this.#path = path
  }

  add(line: string): void {
    this.#buffer += `${line}\n`
    if (this.#buffer.length > BUFFER_LENGTH_MAX) this.flush()
  }

  flush(): void {
    try {
      if (!this.#created) {
        mkdirSync(dirname(this.#path), { recursive: true })
        writeFileSync(this.#path, '')
        this.#created = true
      }
      if (this.#buffer) appendFileSync(this.#path, this.#buffer)
    } catch (error) {
      this.#error ??= error
    }
    this.#buffer = ''
  }

  close(): void {
    this.flush()
    const cause = this.#error
    if (cause) throw new CannotJudgeError(`could not write ${this.#path}: ${messageOf(cause)}`, { cause })
  }
}
