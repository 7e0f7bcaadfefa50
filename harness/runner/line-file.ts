import { appendFileSync, mkdirSync, renameSync, statSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { CannotJudgeError } from '../../base/errors.ts'
import { fileErrorReason } from '../../base/text-file.ts'

const BUFFER_LENGTH_MAX = 256 * 1024
const FLUSH_DELAY_MS = 200

/**
 * A file that is written a line at a time, and can be read meanwhile. It writes synchronously, since the simulator
 * cannot order real I/O. A failed write is thrown by `close`, not at whoever happened to add the line.
 */
export class LineFile {
  readonly #path: string
  readonly #bytesMax?: number
  #buffer = ''
  #timer?: NodeJS.Timeout
  #isCreated = false
  #error?: unknown

  /** With `bytesMax` it adds to a file that exists, and moves a full one to `<path>.1`, in place of the last. */
  constructor(path: string, { bytesMax }: { bytesMax?: number } = {}) {
    this.#path = path
    this.#bytesMax = bytesMax
  }

  add(line: string): void {
    this.#buffer += `${line}\n`
    if (this.#buffer.length > BUFFER_LENGTH_MAX) this.#flush()
    else this.#timer ??= setTimeout(() => this.#flush(), FLUSH_DELAY_MS).unref()
  }

  close(): void {
    this.#flush()
    const cause = this.#error
    if (cause) throw new CannotJudgeError(`could not write ${this.#path}: ${fileErrorReason(cause)}`, { cause })
  }

  #flush(): void {
    clearTimeout(this.#timer)
    this.#timer = undefined
    try {
      if (!this.#isCreated) {
        mkdirSync(dirname(this.#path), { recursive: true })
        writeFileSync(this.#path, '', { flag: this.#bytesMax ? 'a' : 'w' })
        this.#isCreated = true
      }
      if (this.#buffer && this.#isFull()) renameSync(this.#path, `${this.#path}.1`)
      if (this.#buffer) appendFileSync(this.#path, this.#buffer)
    } catch (error) {
      this.#error ??= error
    }
    this.#buffer = ''
  }

  #isFull(): boolean {
    return !!this.#bytesMax && (statSync(this.#path, { throwIfNoEntry: false })?.size ?? 0) >= this.#bytesMax
  }
}
