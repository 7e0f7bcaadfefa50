import { formatDuration } from '../../base/duration.ts'
import { replayCommand } from '../commands.ts'
import { examinedBy, figuresOf, violationLines } from '../objections.ts'
import { MARKS, phasesOf, READ_COLUMNS, readRows } from '../overview.ts'
import type { CheckResult, Problem, ScenarioResult } from '../report.ts'
import { clipped, counted, inert } from '../text.ts'
import type { Screen } from './screen.ts'
import { table } from './table.ts'

const VIOLATIONS_SHOWN_MAX = 3
const FINGERPRINT_LENGTH_SHOWN = 16
export const COLORS = { pass: 'green', fail: 'red', inconclusive: 'yellow', skipped: 'dim' } as const

/** The lines for one scenario. `runFolder` is where its own folder lies. */
export function renderScenario(result: ScenarioResult, screen: Screen, runFolder: string): string[] {
  const { colors } = screen
  const checksWith = (...verdicts: CheckResult['verdict'][]) =>
    result.checks.filter(({ verdict }) => verdicts.includes(verdict))
  const passed = checksWith('pass').map((check) =>
    inert(`${check.name} (${[examinedBy(check), ...figuresOf(check)].join(', ')})`),
  )
  const body = [
    colors.dim(facts(result)),
    ...(result.phases && result.runtime !== 'sim' ? [colors.dim(inert(phasesOf(result)))] : []),
    ...fill(passed, screen),
    ...(result.performance?.reads ? table([READ_COLUMNS, ...readRows(result)]) : []),
    ...result.checks
      .filter((check) => check.isViolatedAsExpected)
      .map(({ name, violations }) => inert(`${name} is violated as expected: ${violations[0]?.message}`)),
    ...checksWith('skipped').map((check) =>
      colors.dim(inert(`${MARKS.skipped} ${check.name} skipped: ${check.reason}`)),
    ),
    ...checksWith('fail', 'inconclusive').flatMap((check) => renderCheck(check, screen)),
    ...result.problems.flatMap((problem) => renderProblem(problem, result.file, screen)),
    ...(result.warnings ?? []).map((warning) => colors.yellow(inert(`warning: ${warning}`))),
    ...(result.verdict === 'pass' ? [] : renderReplay(result, runFolder)),
  ]
  return [renderHeadline(result, screen), ...body.map((line) => `  ${line}`)]
}

export function renderHeadline({ verdict, name }: ScenarioResult, screen: Screen): string {
  return `${paint(verdict, verdict, screen)}  ${screen.colors.bold(inert(name))}`
}

function paint(verdict: CheckResult['verdict'], label: string, { colors }: Screen): string {
  return colors[COLORS[verdict]](`${MARKS[verdict]} ${label}`)
}

function facts({
  seed,
  range,
  mutant,
  blocks,
  transactions,
  wallMs,
  simulatedMs,
  fingerprint,
}: ScenarioResult): string {
  const time = `${simulatedMs === undefined ? '' : `${formatDuration(simulatedMs)} simulated in `}${formatDuration(wallMs)}`
  const parts = [
    range ? `from block ${range.from} to ${range.to}` : `seed ${seed}`,
    ...(mutant ? [`mutant ${mutant}`] : []),
    counted(blocks, 'block'),
    counted(transactions, 'transaction'),
    time,
  ]
  if (fingerprint) parts.push(`fingerprint ${fingerprint.slice(0, FINGERPRINT_LENGTH_SHOWN)}`)
  return inert(parts.join(', '))
}

/** As many passed checks on a line as fit. */
function fill(cells: string[], screen: Screen): string[] {
  const rows: string[][] = []
  for (const cell of cells) {
    const row = rows.at(-1)
    if (row && [...row, cell].reduce((width, text) => width + text.length + 4, 0) <= screen.width) row.push(cell)
    else rows.push([cell])
  }
  return rows.map((row) => row.map((cell) => `${screen.colors.green(MARKS.pass)} ${cell}`).join('  '))
}

function renderCheck(check: CheckResult, screen: Screen): string[] {
  const examined = `${examinedBy(check)} examined`
  if (check.verdict !== 'fail')
    return hanging('inconclusive', check.name, [`inconclusive: ${check.reason} (${examined})`], screen)
  const shown = check.violations.slice(0, VIOLATIONS_SHOWN_MAX)
  const rest = check.violationCount > shown.length ? `, of which the first ${shown.length} are shown` : ''
  const tally = `${counted(check.violationCount, 'violation')}${rest}; ${examined}`
  return hanging('fail', check.name, [...shown.flatMap(violationLines), tally], screen)
}

export function renderProblem(problem: Problem, file: string | undefined, screen: Screen): string[] {
  const { step, line, verdict } = problem
  const place = line === undefined ? '' : `${file ?? 'line'}${file ? ':' : ' '}${line}: `
  const origin = step === undefined ? [] : [`${place}${clipped(step, 200)}`]
  return hanging(verdict, step === undefined ? 'run' : 'step', [...origin, ...violationLines(problem)], screen)
}

/** The label, and beside it lines that all start in one column. */
function hanging(verdict: CheckResult['verdict'], label: string, lines: string[], screen: Screen): string[] {
  const indent = ' '.repeat(label.length + 2)
  return lines.map((line, index) => `${index === 0 ? paint(verdict, inert(label), screen) : indent}  ${inert(line)}`)
}

function renderReplay(result: ScenarioResult, runFolder: string): string[] {
  const command = replayCommand({ result, runFolder })
  return command ? [inert(`replay: ${command}`)] : []
}
