import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs'
import { basename, dirname, isAbsolute, join, relative, sep } from 'node:path'
import { InputError } from '../../base/errors.ts'
import { PACKAGE_ROOT } from '../../base/package.ts'
import { fileErrorReason } from '../../base/text-file.ts'
import { listChoices, nearestName } from '../../base/wording.ts'
import { SCENARIO_FILE } from '../../reports/record/evidence.ts'
import { REPORT_FILE } from '../../reports/report.ts'
import { scenarioSignOf, YAML_EXTENSION } from './scenario-sign.ts'

const SHIPPED_ROOT = join(PACKAGE_ROOT, 'scenarios')

interface ShippedScenario {
  /** `qbft/crash`: the suite and the file without its extension, which `run` accepts. */
  id: string
  suite: string
  file: string
}

export function shippedScenarios(root = SHIPPED_ROOT): ShippedScenario[] {
  return (existsSync(root) ? filesUnder(root) : [])
    .filter((file) => scenarioSignOf(file).isScenario)
    .map((file) => {
      const parts = relative(root, file).replace(YAML_EXTENSION, '').split(sep)
      return { id: parts.join('/'), suite: parts[0] ?? '', file: shortPath(file) }
    })
}

interface Options {
  shippedRoot?: string
  /** Gets a line on what a folder has that is left out, and may have been meant to run. */
  onLeftOut?(line: string): void
}

/** The files that the targets name, each once: in the order of the targets, and by name within a folder. */
export function findScenarioFiles(
  targets: readonly string[],
  { shippedRoot = SHIPPED_ROOT, onLeftOut = () => {} }: Options = {},
): string[] {
  const seen = new Set<string>()
  return targets
    .flatMap((target) => (existsSync(target) ? filesAt(target, onLeftOut) : shippedFiles(target, shippedRoot)))
    .filter((file) => isFirstSight(file, seen))
}

function filesAt(path: string, onLeftOut: (line: string) => void): string[] {
  if (!isFolder(path)) return [path]
  const signs = filesUnder(path).map((file) => ({ file, ...scenarioSignOf(file) }))
  const all = signs.filter(({ isScenario }) => isScenario).map(({ file }) => file)
  const doubts = signs.flatMap(({ file, isScenario, doubt }) =>
    !isScenario && doubt ? `left out ${file}: ${doubt}` : [],
  )
  if (all.length === 0) throw new InputError(`there is no scenario in the folder ${path}`, { details: doubts })
  for (const line of doubts) onLeftOut(line)
  const own = all.filter((file) => !isRecordedCopy(file, path))
  // A folder that has nothing but runs can only have been named for them.
  if (own.length === 0) return all
  const runs = all.filter((file) => isRecordedCopy(file, path)).map((file) => dirname(dirname(file)))
  for (const run of new Set(runs)) onLeftOut(`left out the copies of scenarios in ${run}, an earlier run`)
  return own
}

/** Whether it is what a run folder below `root` keeps of a scenario. */
function isRecordedCopy(file: string, root: string): boolean {
  const isBelow = relative(root, file).split(sep).length > 2
  return isBelow && basename(file) === SCENARIO_FILE && existsSync(join(file, '..', '..', REPORT_FILE))
}

function shippedFiles(target: string, root: string): string[] {
  const shipped = shippedScenarios(root)
  const name = target.replace(/\/$/, '')
  const matches = shipped.filter(({ id }) => id === name || id.startsWith(`${name}/`))
  if (matches.length > 0) return matches.map(({ file }) => file)

  const suites = [...new Set(shipped.map(({ suite }) => suite))]
  const known = name.includes('/') ? shipped.map(({ id }) => id) : suites
  const nearest = YAML_EXTENSION.test(name) ? undefined : nearestName(name, known)
  throw new InputError(
    `there is no file, folder or shipped suite "${target}"${nearest ? `: did you mean "${nearest}"?` : ''}`,
    {
      details: suites.length > 0 ? [`a shipped suite is ${listChoices(suites)}`] : [],
    },
  )
}

/** Hidden folders are left out: they hold earlier runs and CI workflows. */
function filesUnder(folder: string, seen = new Set<string>()): string[] {
  if (!isFirstSight(folder, seen)) return []
  return namesIn(folder).flatMap((name) => {
    const path = join(folder, name)
    if (name.startsWith('.') || name === 'node_modules') return []
    if (isFolder(path)) return filesUnder(path, seen)
    return [path]
  })
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort()
  } catch (cause) {
    throw new InputError(`cannot read the folder ${folder}: ${fileErrorReason(cause)}`, { cause })
  }
}

/** A broken link is no folder, and is reported when it is read as a file. */
function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory()
}

/** By real path, so that a link neither repeats a scenario nor leads in a circle. */
function isFirstSight(path: string, seen: Set<string>): boolean {
  const real = existsSync(path) ? realpathSync(path) : path
  return !seen.has(real) && seen.add(real).has(real)
}

function shortPath(path: string): string {
  const fromHere = relative(process.cwd(), path)
  return fromHere.startsWith('..') || isAbsolute(fromHere) ? path : fromHere
}
