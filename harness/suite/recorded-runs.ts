import { existsSync, realpathSync, statSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { InputError } from '../../base/errors.ts'
import { MUTANT_NAMES, type MutantName } from '../../nodes/mutants/catalogue.ts'
import { REPRO_FILE } from '../../reports/campaign.ts'
import { SCENARIO_FILE } from '../../reports/record/evidence.ts'
import { readReport } from '../../reports/record/read-report.ts'
import { REPORT_FILE, type ScenarioResult } from '../../reports/report.ts'
import { RUNTIMES } from '../runtimes/index.ts'
import { loadRecordedScenario, loadScenarioFile } from '../scenario/load.ts'
import type { Scenario } from '../scenario/scenario.ts'

/** A scenario, and how it ran, where that is on record. */
export interface RecordedRun {
  scenario: Scenario
  /** Holds its history. */
  folder?: string
  record?: ScenarioResult & { version: string; mutant?: MutantName }
}

/**
 * Of a run folder: the scenarios that did not pass, or else all. Of one scenario's folder or file in it: that one.
 * Any other scenario file has no record. Throws `InputError`.
 */
export function findRecordedRuns(target: string): RecordedRun[] {
  if (!existsSync(target)) throw new InputError(`there is no file or folder "${target}"`)
  if (!statSync(target).isDirectory()) {
    if (basename(target) === REPORT_FILE) return findRecordedRuns(dirname(target))
    const [run] = basename(target) === SCENARIO_FILE ? runsIn(join(dirname(target), '..'), dirname(target)) : []
    return [run ?? { scenario: loadScenarioFile(target) }]
  }
  const runs = existsSync(join(target, REPORT_FILE)) ? runsIn(target) : runsIn(join(target, '..'), target)
  if (runs.length === 0)
    throw new InputError(`${target} holds no run of a scenario`, {
      details: [`expected a folder with ${REPORT_FILE}, or one within it`],
    })
  const troubled = runs.filter(({ record }) => record?.verdict !== 'pass')
  return troubled.length > 0 ? troubled : runs
}

function runsIn(runFolder: string, only?: string): RecordedRun[] {
  if (!existsSync(join(runFolder, REPORT_FILE))) return []
  const { scenarios, campaign, version } = readReport(runFolder)
  return scenarios.flatMap((each) => {
    if (only !== undefined && each.folder !== basename(realpathSync(only))) return []
    const folder = each.folder && join(runFolder, each.folder)
    // A campaign that was interrupted has its repro, and no history.
    const file = folder ? join(folder, SCENARIO_FILE) : campaign?.finding && join(runFolder, REPRO_FILE)
    if (!file) return []
    if (each.range) throw new InputError(`${runFolder} is the check of a running network, which cannot be replayed`)
    const mutant = MUTANT_NAMES.find((name) => name === each.mutant)
    if (each.mutant !== mutant) throw new InputError(`${runFolder} was run with the unknown mutant "${each.mutant}"`)
    if (!Object.hasOwn(RUNTIMES, each.runtime))
      throw new InputError(`${runFolder} was run on the unknown runtime "${each.runtime}"`)
    return [{ scenario: loadRecordedScenario(file, each.file), folder, record: { ...each, mutant, version } }]
  })
}
