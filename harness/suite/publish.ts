import { join, resolve, sep } from 'node:path'
import { InputError } from '../../base/errors.ts'
import { VERSION } from '../../base/package.ts'
import { REPRO_FILE } from '../../reports/campaign.ts'
import { renderHtml } from '../../reports/html/html.ts'
import { renderJunit } from '../../reports/junit.ts'
import { renderMarkdown } from '../../reports/markdown/markdown.ts'
import { scenarioTextOf } from '../../reports/record/evidence.ts'
import { pathWithin, type RunRecord, recordOf, scenariosOf } from '../../reports/record/run-record.ts'
import { REPORT_FORMAT_VERSION, type Report } from '../../reports/report.ts'
import { parseScenario } from '../scenario/load.ts'
import type { RunFolder } from './run-folder.ts'

/** A report as this version writes it. */
export function stamped<Content extends Omit<Report, 'formatVersion' | 'version'>>(content: Content) {
  return { formatVersion: REPORT_FORMAT_VERSION, version: VERSION, ...content }
}

/** Writes the last `report.json` of a run, and every other format beside it. */
export async function publish(folder: RunFolder, report: Report): Promise<void> {
  const record = recordOf(report, folder.path)
  folder.writeReport(report)
  folder.writeFile('junit.xml', renderJunit(record))
  folder.writeFile('report.md', await renderMarkdown(record))
  folder.writeFile('report.html', await renderHtml(record))
}

/** A scenario's folder cannot be copied into itself. Throws `InputError`. */
export function requireApart(out: string, record: RunRecord): void {
  for (const { result, runFolder } of scenariosOf(record)) {
    const source = result.folder && pathWithin(runFolder, result.folder)
    if (source && `${resolve(out)}${sep}`.startsWith(`${resolve(source)}${sep}`))
      throw new InputError(`${out} lies in ${source}, which is to be copied there`, {
        details: ['choose another place with --out'],
      })
  }
}

/** Makes `folder` a run folder like any other, which needs nothing of those that were merged. */
export async function publishMerged(folder: RunFolder, record: RunRecord): Promise<RunRecord> {
  let reproCount = 0
  const scenarios = scenariosOf(record).map(({ result, runFolder }) => {
    const source = result.folder && pathWithin(runFolder, result.folder)
    const adopted = { ...result, folder: source && folder.adopt(source) }
    const repro = result.shrunkFrom === undefined ? undefined : scenarioTextOf({ result, runFolder })
    if (!repro) return adopted
    const name = ++reproCount === 1 ? REPRO_FILE : `repro-${reproCount}.yaml`
    folder.writeFile(name, `${repro}\n`)
    return {
      ...adopted,
      file: join(folder.path, name),
      folder: adopted.folder ?? folder.add(parseScenario(repro), result.seed),
    }
  })
  const merged = { ...record.report, scenarios }
  await publish(folder, merged)
  return recordOf(merged, folder.path)
}
