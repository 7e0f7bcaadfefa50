import {
  cpSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { basename, join } from 'node:path'
import { CannotJudgeError, codeOf, InputError } from '../../base/errors.ts'
import { fileErrorReason } from '../../base/text-file.ts'
import { REPORT_FILE, type Report } from '../../reports/report.ts'
import { inertJson } from '../../reports/text.ts'
import { writeResolvedScenario } from '../scenario/resolved-file.ts'
import type { Scenario } from '../scenario/scenario.ts'

const FOLDER_NAME_LENGTH_MAX = 60
/** What every run writes beside its `report.json`, and what only a campaign does. */
const OUTPUT_FILE = /^(report\.(md|html)|junit\.xml)$/i
const REPRO = /^repro(-\d+)?\.yaml$/i

export interface RunFolder {
  path: string
  /** Makes the scenario's own folder with its resolved file, and returns that folder's name. */
  add(scenario: Scenario, seed: number): string
  /** Copies a scenario's folder from another run, and returns its name here. */
  adopt(folder: string): string
  /** A reader sees the previous report or this one, and never a part. */
  writeReport(report: Report): void
  /** Likewise. */
  writeFile(name: string, text: string): void
}

/** Takes `out`, or else makes a new folder in `runsRoot`. Throws an InputError if it cannot have the place to itself. */
export function createRunFolder(
  out?: string,
  { runsRoot = join('.chainquake', 'runs'), writesRepros = false } = {},
): RunFolder {
  const path = preparing(out ?? runsRoot, () => {
    mkdirSync(out ?? runsRoot, { recursive: true })
    return (
      out ?? join(runsRoot, makeUniqueFolder(runsRoot, new Date().toISOString().slice(0, 19).replace(/[T:]/g, '-')))
    )
  })
  const reportPath = join(path, REPORT_FILE)
  preparing(path, () => claim(reportPath, path, writesRepros))
  if (out === undefined) linkLatest(runsRoot, basename(path))

  let hasReport = false

  /** A run that fails before its first report gives up its claim, so that the same command can be tried again. */
  function claimed<T>(work: () => T): T {
    try {
      return work()
    } catch (error) {
      if (!hasReport) discard(reportPath)
      throw error
    }
  }

  function writeFile(name: string, text: string): void {
    claimed(() => replaceFile(join(path, name), text))
    hasReport ||= name === REPORT_FILE
  }

  const prepare = <T>(work: () => T) => claimed(() => preparing(path, work))

  return {
    path,
    add: (scenario, seed) =>
      prepare(() => {
        const name = makeUniqueFolder(path, safeName(scenario.name))
        writeResolvedScenario(scenario, { folder: join(path, name), seed })
        return name
      }),
    adopt: (folder) =>
      prepare(() => {
        const name = makeUniqueFolder(path, basename(folder))
        cpSync(folder, join(path, name), { recursive: true, filter: (source) => !lstatSync(source).isSymbolicLink() })
        return name
      }),
    writeReport: (report) => writeFile(REPORT_FILE, inertJson(report)),
    writeFile,
  }
}

function replaceFile(file: string, text: string): void {
  try {
    writeFileSync(`${file}.tmp`, text)
    renameSync(`${file}.tmp`, file)
  } catch (cause) {
    discard(`${file}.tmp`)
    throw new CannotJudgeError(`cannot write ${file}: ${fileErrorReason(cause)}`, { cause })
  }
}

function discard(file: string): void {
  try {
    rmSync(file)
  } catch {
    // The error that led here says more.
  }
}

function preparing<T>(path: string, work: () => T): T {
  try {
    return work()
  } catch (cause) {
    if (codeOf(cause) === undefined) throw cause
    const reason = codeOf(cause) === 'EEXIST' ? 'it is not a folder' : fileErrorReason(cause)
    throw new InputError(`cannot write the run to ${path}: ${reason}`, {
      cause,
      details: ['choose another place with --out'],
    })
  }
}

/** Creating the report only if there is none also settles a race between two runs. */
function claim(reportPath: string, folder: string, writesRepros: boolean): void {
  const taken = (what: string) =>
    new InputError(`${folder} holds ${what}, which is never overwritten`, {
      details: ['choose another place with --out'],
    })
  const isOutput = (name: string) => OUTPUT_FILE.test(name) || (writesRepros && REPRO.test(name))
  const output = !existsSync(reportPath) && readdirSync(folder).find(isOutput)
  if (output) throw taken(`a file ${output}`)
  try {
    writeFileSync(reportPath, '', { flag: 'wx' })
  } catch (error) {
    throw codeOf(error) === 'EEXIST' ? taken('an earlier run') : error
  }
}

function makeUniqueFolder(parent: string, stem: string): string {
  for (let attempt = 1; ; attempt++) {
    const name = attempt === 1 ? stem : `${stem}-${attempt}`
    try {
      mkdirSync(join(parent, name))
      return name
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw error
    }
  }
}

/** Lower-case ASCII without dots, and no device of Windows: the same on every file system, and plain in a shell. */
function safeName(name: string): string {
  const words = name
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .toLowerCase()
    .match(/[a-z0-9]+/g) ?? ['scenario']
  const joined = words.join('-').slice(0, FOLDER_NAME_LENGTH_MAX).replace(/-$/, '')
  return joined.replace(/^(con|prn|aux|nul|com\d|lpt\d)$/, 'scenario-$1')
}

function linkLatest(runsRoot: string, name: string): void {
  const draft = join(runsRoot, `.latest-${name}`)
  try {
    symlinkSync(name, draft, 'junction')
    renameSync(draft, join(runsRoot, 'latest'))
  } catch {
    // The link is a convenience that some file systems cannot offer. Every message names the real folder.
    discard(draft)
  }
}
