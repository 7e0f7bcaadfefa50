import { existsSync, realpathSync, statSync } from 'node:fs'
import { basename, dirname, join } from 'node:path'
import { z } from 'zod'
import { InputError } from '../../base/errors.ts'
import { VERSION } from '../../base/package.ts'
import { readJsonFile } from '../../base/text-file.ts'
import { MUTANT_NAMES } from '../../nodes/mutants/catalogue.ts'
import { REPORT_FORMAT_VERSION } from '../../reports/report.ts'
import { RUNTIMES } from '../runtimes/index.ts'
import { loadScenarioFile } from '../scenario/load.ts'
import { SCENARIO_FILE } from '../scenario/resolved-file.ts'
import type { Scenario } from '../scenario/scenario.ts'
import { REPORT_FILE, REPRO_FILE } from './run-folder.ts'

const problem = z.looseObject({
  verdict: z.enum(['fail', 'inconclusive']),
  message: z.string(),
  step: z.string().optional(),
})

const result = z.object({
  // One name, so that a report from elsewhere cannot point outside its folder.
  folder: z
    .string()
    .regex(/^[a-z0-9-]+$/)
    .optional(),
  runtime: z.enum(Object.keys(RUNTIMES)),
  mutant: z.enum(MUTANT_NAMES).optional(),
  verdict: z.string(),
  fingerprint: z.string().optional(),
  problems: z.array(problem),
})

const report = z.object({
  version: z.string(),
  scenarios: z.array(result),
  campaign: z.object({ finding: z.object({}).optional() }).optional(),
})

/** A scenario, and how it ran, where that is on record. */
export interface RecordedRun {
  scenario: Scenario
  /** Holds its history. */
  folder?: string
  record?: z.output<typeof result> & { version: string }
}

/**
 * Of a run folder: the scenarios that did not pass, or else all. Of one scenario's folder or file in it: that one.
 * Any other scenario file has no record. Throws `InputError`.
 */
export function findRecordedRuns(target: string): RecordedRun[] {
  if (!existsSync(target)) throw new InputError(`there is no file or folder "${target}"`)
  if (!statSync(target).isDirectory()) {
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
  const path = join(runFolder, REPORT_FILE)
  if (!existsSync(path)) return []
  const json = readJsonFile(path)
  const formatVersion = z.object({ formatVersion: z.number() }).safeParse(json).data?.formatVersion ?? 0
  if (formatVersion > REPORT_FORMAT_VERSION)
    throw new InputError(
      `${path} has format ${formatVersion}, newer than chainquake ${VERSION} reads (${REPORT_FORMAT_VERSION})`,
    )
  const { data, error } = report.safeParse(json)
  if (!data)
    throw new InputError(`${path} is no report of chainquake's`, { details: z.prettifyError(error).split('\n') })

  return data.scenarios.flatMap((each) => {
    if (only !== undefined && each.folder !== basename(realpathSync(only))) return []
    const folder = each.folder && join(runFolder, each.folder)
    // A campaign that was interrupted has its repro, and no history.
    const file = folder ? join(folder, SCENARIO_FILE) : data.campaign?.finding && join(runFolder, REPRO_FILE)
    return file ? [{ scenario: loadScenarioFile(file), folder, record: { ...each, version: data.version } }] : []
  })
}
