import { closeSync, fsyncSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'

/** Ends the name of a file that is still being written. */
export const DRAFT_SUFFIX = '.draft'

/** Of a file, its content; of a folder, its names. */
export function syncPath(path: string): void {
  const descriptor = openSync(path, 'r')
  try {
    fsyncSync(descriptor)
  } finally {
    closeSync(descriptor)
  }
}

/** Throws if the file exists. Leaves no file behind if it cannot be filled. */
export function createFile(path: string, text: string | Uint8Array, mode: number): void {
  const descriptor = openSync(path, 'wx', mode)
  try {
    writeFileSync(descriptor, text)
    fsyncSync(descriptor)
  } catch (error) {
    rmSync(path)
    throw error
  } finally {
    closeSync(descriptor)
  }
  syncPath(dirname(path))
}

/** After a crash at any moment the file is whole, or as it was. */
export function replaceFile(path: string, text: string, mode: number): void {
  const draft = path + DRAFT_SUFFIX
  rmSync(draft, { force: true })
  createFile(draft, text, mode)
  renameSync(draft, path)
  syncPath(dirname(path))
}
