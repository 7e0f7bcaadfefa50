import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { z } from 'zod'
import { InputError } from '../../base/errors.ts'
import { VERSION } from '../../base/package.ts'
import { fileErrorReason, readJsonFile } from '../../base/text-file.ts'
import { REPORT_FILE, REPORT_FORMAT_VERSION, type Report } from '../report.ts'
import { SCENARIO_FILE } from './evidence.ts'
import { reportSchema } from './report-schema.ts'

const FLAW_LINES_MAX = 10

/** Throws `InputError`. */
export function readReport(runFolder: string): Report {
  const path = join(runFolder, REPORT_FILE)
  const json = readJsonFile(path)
  const formatVersion = z.object({ formatVersion: z.number() }).safeParse(json).data?.formatVersion ?? 0
  if (formatVersion > REPORT_FORMAT_VERSION)
    throw new InputError(
      `${path} has format ${formatVersion}, newer than chainquake ${VERSION} reads (${REPORT_FORMAT_VERSION})`,
    )
  const { data, error } = reportSchema.safeParse(json)
  if (data) return data
  const details = z.prettifyError(error).split('\n').slice(0, FLAW_LINES_MAX)
  throw new InputError(`${path} is no report of chainquake's`, { details })
}

/** A run claims its folder with an empty report, and can be killed before it has filled that. */
export function hasReport(runFolder: string): boolean {
  return (statSync(join(runFolder, REPORT_FILE), { throwIfNoEntry: false })?.size ?? 0) > 0
}

/** Each target is a run folder, its report, or a folder of run folders. Gives each once. Throws `InputError`. */
export function findRunFolders(targets: readonly string[]): string[] {
  const byRealPath = new Map<string, string>()
  for (const folder of targets.flatMap(runFoldersAt))
    if (!byRealPath.has(realpathSync(folder))) byRealPath.set(realpathSync(folder), folder)
  return [...byRealPath.values()]
}

function runFoldersAt(target: string): string[] {
  if (!existsSync(target)) throw new InputError(`there is no folder "${target}"`)
  const isRunFolder = (folder: string) => existsSync(join(folder, REPORT_FILE))
  if (!statSync(target).isDirectory()) {
    if (basename(target) === REPORT_FILE) return [dirname(target)]
    throw new InputError(`${target} is a file: name the folder that holds ${REPORT_FILE}`)
  }
  const folders = isRunFolder(target)
    ? [target]
    : entriesOf(target).filter((each) => isRunFolder(each) || hasScenarios(each))
  if (folders.length === 0) throw new InputError(`neither ${target} nor a folder in it holds a ${REPORT_FILE}`)
  return folders
}

function hasScenarios(path: string): boolean {
  const isFolder = statSync(path, { throwIfNoEntry: false })?.isDirectory()
  return !!isFolder && entriesOf(path).some((each) => existsSync(join(each, SCENARIO_FILE)))
}

function entriesOf(folder: string): string[] {
  try {
    return readdirSync(folder)
      .sort()
      .map((name) => join(folder, name))
  } catch (cause) {
    throw new InputError(`cannot read the folder ${folder}: ${fileErrorReason(cause)}`, { cause })
  }
}
