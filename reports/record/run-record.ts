import { existsSync, realpathSync } from 'node:fs'
import { join } from 'node:path'
import type { Report, ScenarioResult } from '../report.ts'

/** What every format is made from: a report, and the folders that hold the rest. */
export interface RunRecord {
  report: Report
  /** The run folder of each of the report's scenarios. They differ where runs were merged. */
  runFolders: string[]
}

export interface RecordedScenario {
  result: ScenarioResult
  runFolder: string
}

export function recordOf(report: Report, runFolder: string): RunRecord {
  return { report, runFolders: report.scenarios.map(() => runFolder) }
}

export function scenariosOf({ report, runFolders }: RunRecord): RecordedScenario[] {
  return report.scenarios.map((result, index) => ({ result, runFolder: runFolders[index] ?? '' }))
}

/** Failures first, then what could not be judged, each in the order of the run. */
export function worstFirst(record: RunRecord): RecordedScenario[] {
  const all = scenariosOf(record)
  return ['fail', 'inconclusive', 'pass'].flatMap((verdict) => all.filter(({ result }) => result.verdict === verdict))
}

/** Undefined if it is not there, or is reached through a link: a folder from a fork must not get other files posted. */
export function pathWithin(runFolder: string, ...parts: string[]): string | undefined {
  const path = join(runFolder, ...parts)
  return existsSync(path) && realpathSync(path) === join(realpathSync(runFolder), ...parts) ? path : undefined
}
