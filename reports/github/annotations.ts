import { isAbsolute, relative, resolve, sep } from 'node:path'
import { rerunCommand } from '../commands.ts'
import { objectionsOf, violationLines } from '../objections.ts'
import { gapsOf } from '../overview.ts'
import { type RunRecord, worstFirst } from '../record/run-record.ts'
import { clipped, inert } from '../text.ts'

const LINES_MAX = 20
const LENGTH_MAX = 1000

/** Workflow commands. GitHub shows ten errors a step, so every scenario's first objection comes before any second one. */
export function renderAnnotations(record: RunRecord, { workspace = '.' }: { workspace?: string }): string[] {
  const annotations = worstFirst(record).flatMap(({ result }) =>
    objectionsOf(result).map(({ cause, verdict, violations: [first = { message: '' }] }, rank) => {
      const file = result.shrunkFrom === undefined ? fileIn(workspace, result.file) : undefined
      const rerun = rerunCommand(result)
      const properties = {
        ...(file && { file, line: `${first.line ?? 1}` }),
        title: `${verdict}: ${cause}, in ${result.name}`,
      }
      return {
        rank,
        text: error(properties, [...violationLines(first).slice(0, LINES_MAX), ...(rerun ? [rerun] : [])]),
      }
    }),
  )
  return [
    ...gapsOf(record.report).map((gap) => error({ title: 'chainquake' }, [gap])),
    ...annotations.sort((a, b) => a.rank - b.rank).map(({ text }) => text),
  ]
}

/** A shipped scenario can lie outside the repository. */
function fileIn(workspace: string, file: string | undefined): string | undefined {
  const parts = file === undefined ? [] : relative(workspace, resolve(file)).split(sep)
  return parts[0] === undefined || parts[0] === '..' || isAbsolute(parts.join(sep)) ? undefined : parts.join('/')
}

function error(properties: Record<string, string>, lines: string[]): string {
  const escaped = (text: string, special: RegExp) =>
    inert(clipped(text, LENGTH_MAX)).replace(special, encodeURIComponent)
  const pairs = Object.entries(properties).map(([key, value]) => `${key}=${escaped(value, /[%:,]/g)}`)
  return `::error ${pairs.join(',')}::${lines.map((line) => escaped(line, /%/g)).join('%0A')}`
}
