import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { onTestFinished } from 'vitest'
import { InputError } from '../base/errors.ts'

/** A new folder with these files, removed when the test ends. It gives the path of anything within it. */
export function scratch(files = {}) {
  const root = mkdtempSync(join(tmpdir(), 'chainquake-'))
  onTestFinished(() => rmSync(root, { recursive: true, force: true }))
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true })
    writeFileSync(join(root, name), content)
  }
  return (...parts) => join(root, ...parts)
}

/** The message and details of the InputError that `work` must throw, as lines of one text. */
export function refusal(work) {
  try {
    work()
  } catch (error) {
    if (error instanceof InputError) return [error.message, ...error.details].join('\n')
    throw error
  }
  throw new Error('the input was accepted')
}
