import { existsSync } from 'node:fs'
import { resolve } from 'node:path'

/** Finds the files that a scenario names, and remembers whether it has named any. */
export class Files {
  #folder: string
  readonly #spareFolder: string
  #isUsed = false

  /** `spareFolder` takes the place of `folder` once it has a file that `folder` lacks. */
  constructor(folder = '.', spareFolder = folder) {
    this.#folder = resolve(folder)
    this.#spareFolder = resolve(spareFolder)
  }

  get folderIfUsed(): string | undefined {
    return this.#isUsed ? this.#folder : undefined
  }

  resolve(path: string): string {
    this.#isUsed = true
    const isIn = (folder: string) => existsSync(resolve(folder, path))
    if (!isIn(this.#folder) && isIn(this.#spareFolder)) this.#folder = this.#spareFolder
    return resolve(this.#folder, path)
  }
}
