import { InputError } from '../../base/errors.ts'
import { linesOfFile } from '../../base/file-lines.ts'
import { VERSION } from '../../base/package.ts'
import { fileErrorReason } from '../../base/text-file.ts'
import { type Entry, HISTORY_FORMAT_VERSION } from './entries.ts'
import { History } from './history.ts'

export const HISTORY_FILE = 'history.jsonl'

/** Throws `InputError`. Beyond their type and time the entries are taken on trust: a check that trips is inconclusive. */
export async function readHistoryFile(path: string): Promise<History> {
  const history = new History()
  try {
    for await (const line of linesOfFile(path)) {
      const entry = entryOf(line)
      if (!entry) throw new InputError(`${path}:${history.entries.length + 1}: this is no entry of a history`)
      history.append(entry)
    }
  } catch (cause) {
    throw cause instanceof InputError
      ? cause
      : new InputError(`cannot read ${path}: ${fileErrorReason(cause)}`, { cause })
  }
  const [first] = history.entries
  if (first?.type !== 'run') throw new InputError(`${path} does not begin as a history does`)
  if (first.formatVersion > HISTORY_FORMAT_VERSION)
    throw new InputError(
      `${path} has format ${first.formatVersion}, newer than chainquake ${VERSION} reads (${HISTORY_FORMAT_VERSION})`,
    )
  return history
}

function entryOf(line: string): Entry | undefined {
  try {
    const entry = JSON.parse(line)
    return typeof entry?.type === 'string' && typeof entry.atMs === 'number' ? entry : undefined
  } catch {
    return undefined
  }
}
