import { resolve } from 'node:path'

/** Finds the files that a scenario names, and remembers whether it has named any. */
export class Files {
  readonly #folder: string
  #isUsed = false

  constructor(folder = '.') {
    this.#folder = resolve(folder)
  }

  get folderIfUsed(): string | undefined {
    return this.#isUsed ? this.#folder : undefined
  }

  resolve(path: string): string {
    this.#isUsed = true
    return resolve(this.#folder, path)
  }
}
