import { readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs'
import { CannotJudgeError, codeOf } from '../../base/errors.ts'
import { fileErrorReason } from '../../base/text-file.ts'

/** Undefined if there is no such file. */
export function readIfThere(path: string): string | undefined {
  return onDisk(path, () => unless('ENOENT', () => readFileSync(path, 'utf8')))
}

/** A reader sees the previous content or this one, and never a part. */
export function replaceFile(path: string, data: unknown, mode?: number): void {
  const draft = `${path}.${process.pid}.tmp`
  onDisk(path, () => {
    writeFileSync(draft, `${JSON.stringify(data, null, 2)}\n`, { mode })
    renameSync(draft, path)
  })
}

export function removePath(path: string): void {
  onDisk(path, () => rmSync(path, { recursive: true, force: true, maxRetries: 5 }))
}

/** Whatever fails becomes a `CannotJudgeError` that names the path. */
export function onDisk<T>(path: string, work: () => T): T {
  try {
    return work()
  } catch (cause) {
    throw new CannotJudgeError(`cannot use ${path}: ${fileErrorReason(cause)}`, { cause })
  }
}

/** Undefined in place of a system error with this code. */
export function unless<T>(code: string, work: () => T): T | undefined {
  try {
    return work()
  } catch (error) {
    if (codeOf(error) === code) return undefined
    throw error
  }
}
