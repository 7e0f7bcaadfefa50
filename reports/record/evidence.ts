import { readdirSync } from 'node:fs'
import { formatDuration } from '../../base/duration.ts'
import { ChainquakeError } from '../../base/errors.ts'
import { linesOfFile } from '../../base/file-lines.ts'
import { fileErrorReason, readTextFile } from '../../base/text-file.ts'
import { REPRO_FILE } from '../campaign.ts'
import { withFields } from './log-fields.ts'
import { pathWithin, type RecordedScenario } from './run-record.ts'

export const SCENARIO_FILE = 'scenario.yaml'
export const LOGS_FOLDER = 'logs'
const ERROR_LINES_MAX = 3

interface LogRow {
  node: string
  atMs: number
  level: string
  /** The message, and then its fields. */
  text: string
}

/** The scenario as it ran. A campaign that was interrupted has only its repro. */
export function scenarioTextOf({ result: { folder, shrunkFrom }, runFolder }: RecordedScenario): string | undefined {
  const repro = shrunkFrom === undefined ? undefined : pathWithin(runFolder, REPRO_FILE)
  const path = folder === undefined ? repro : pathWithin(runFolder, folder, SCENARIO_FILE)
  try {
    return path && readTextFile(path).trimEnd()
  } catch (error) {
    if (error instanceof ChainquakeError) return undefined
    throw error
  }
}

/** Node after node. A line that was cut off is given as it stands. */
export async function* logRowsOf({ result: { folder }, runFolder }: RecordedScenario): AsyncGenerator<LogRow> {
  const logs = folder && pathWithin(runFolder, folder, LOGS_FOLDER)
  if (!folder || !logs) return
  try {
    yield* rowsIn(logs)
  } catch (error) {
    yield { node: 'chainquake', atMs: 0, level: 'error', text: `cannot read ${logs}: ${fileErrorReason(error)}` }
  }
}

async function* rowsIn(logs: string): AsyncGenerator<LogRow> {
  const files = readdirSync(logs, { withFileTypes: true }).filter(
    (each) => each.isFile() && each.name.endsWith('.jsonl'),
  )
  for (const name of files.map((file) => file.name).sort((a, b) => a.localeCompare(b, 'en', { numeric: true }))) {
    const node = name.slice(0, -'.jsonl'.length)
    let atMs = 0
    for await (const line of linesOfFile(`${logs}/${name}`)) {
      const row = rowOf(node, line) ?? { node, atMs, level: 'warn', text: line }
      atMs = row.atMs
      yield row
    }
  }
}

/** Of each node its first errors, each once: later ones tend to follow from them. */
export async function errorLinesOf(scenario: RecordedScenario): Promise<string[]> {
  const byNode = new Map<string, LogRow[]>()
  for await (const row of logRowsOf(scenario)) {
    const rows = byNode.get(row.node) ?? []
    if (row.level === 'error' && rows.length < ERROR_LINES_MAX && !rows.some(({ text }) => text === row.text))
      byNode.set(row.node, [...rows, row])
  }
  return [...byNode.values()].flat().map(({ node, atMs, text }) => `${node} at ${formatDuration(atMs)}: ${text}`)
}

function rowOf(node: string, line: string): LogRow | undefined {
  try {
    const { atMs, level, message, ...fields } = JSON.parse(line)
    return typeof atMs === 'number'
      ? { node, atMs, level: String(level), text: withFields(String(message), fields) }
      : undefined
  } catch {
    return undefined
  }
}
