import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs'
import { basename, dirname, isAbsolute, join, relative, sep } from 'node:path'
import { InputError } from '../../base/errors.ts'
import { PACKAGE_ROOT } from '../../base/package.ts'
import { fileErrorReason, readTextFile } from '../../base/text-file.ts'
import { isSlipOf, listChoices, nearestName } from '../../base/wording.ts'
import { SCENARIO_FILE } from '../../reports/record/evidence.ts'
import { REPORT_FILE } from '../../reports/report.ts'

const SHIPPED_ROOT = join(PACKAGE_ROOT, 'scenarios')
const YAML_EXTENSION = /\.ya?ml$/i

export interface ShippedScenario {
  /** `qbft/crash`: the suite and the file without its extension, which `run` accepts. */
  id: string
  suite: string
  file: string
}

export function shippedScenarios(root = SHIPPED_ROOT): ShippedScenario[] {
  return (existsSync(root) ? filesUnder(root) : []).map((file) => {
    const parts = relative(root, file).replace(YAML_EXTENSION, '').split(sep)
    return { id: parts.join('/'), suite: parts[0] ?? '', file: shortPath(file) }
  })
}

interface Options {
  shippedRoot?: string
  /** Gets each run folder within a target, whose copies of its scenarios are left out. */
  onEarlierRun?(folder: string): void
}

/** The files that the targets name, each once: in the order of the targets, and by name within a folder. */
export function findScenarioFiles(
  targets: readonly string[],
  { shippedRoot = SHIPPED_ROOT, onEarlierRun }: Options = {},
): string[] {
  const seen = new Set<string>()
  return targets
    .flatMap((target) => (existsSync(target) ? filesAt(target, onEarlierRun) : shippedFiles(target, shippedRoot)))
    .filter((file) => isFirstSight(file, seen))
}

function filesAt(path: string, onEarlierRun: Options['onEarlierRun']): string[] {
  if (!isFolder(path)) return [path]
  const all = filesUnder(path)
  if (all.length === 0) throw new InputError(`there is no scenario in the folder ${path}`)
  const own = all.filter((file) => !isRecordedCopy(file, path))
  // A folder that has nothing but runs can only have been named for them.
  if (own.length === 0) return all
  for (const file of all) if (isRecordedCopy(file, path)) onEarlierRun?.(dirname(dirname(file)))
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
    return isScenario(path) ? [path] : []
  })
}

/**
 * Genesis files and artifacts lie beside scenarios. So JSON counts only if it has a scenario's sections, even misspelt, and
 * YAML unless it is a genesis. This goes by the text, since a scenario that does not parse must be reported and
 * not passed over.
 */
function isScenario(path: string): boolean {
  const isYaml = YAML_EXTENSION.test(path)
  if (!isYaml && !/\.json$/i.test(path)) return false
  try {
    const text = readTextFile(path)
    if (!isYaml)
      return (
        /"network"\s*:\s*\{/i.test(text) ||
        [...text.matchAll(/"([a-z]{4,6})"\s*:\s*\[/gi)].some(([, key = '']) => isSlipOf(key, 'steps'))
      )
    return /\b(steps|network)["']? *:/i.test(text) || !/^["']?config["']? *:/im.test(text)
  } catch {
    return isYaml
  }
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
