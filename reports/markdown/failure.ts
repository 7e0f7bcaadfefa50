import { replayCommand, reproNameOf, rerunCommand } from '../commands.ts'
import { examinedBy, lineOf, type Objection, objectionsOf, placeOf } from '../objections.ts'
import { errorLinesOf, scenarioTextOf } from '../record/evidence.ts'
import type { RecordedScenario } from '../record/run-record.ts'
import type { ScenarioResult } from '../report.ts'
import { counted } from '../text.ts'
import { clippedLines, code, fenced, folded, prose, title } from './syntax.ts'

export const ICONS = { pass: '✅', fail: '❌', inconclusive: '⚠️' }
const OBJECTIONS_OPEN_MAX = 2
const OBJECTIONS_MAX = 20
const LINES_MAX = { details: 20, scenario: 200, errors: 100 }

export interface FailureSection {
  full: string
  /** The first objection and the commands. */
  brief: string
}

/** Explains a scenario that did not pass. */
export async function failureSection(scenario: RecordedScenario): Promise<FailureSection> {
  const { result } = scenario
  const heading = `### ${ICONS[result.verdict]} ${title(result.name)}`
  const objections = objectionsOf(result)
    .slice(0, OBJECTIONS_MAX)
    .map((objection) => objectionBlocks(objection, result))
  const others = objections.slice(OBJECTIONS_OPEN_MAX)
  const errors = await errorLinesOf(scenario)
  const full = [
    heading,
    ...objections.slice(0, OBJECTIONS_OPEN_MAX).flat(),
    ...(others.length > 0 ? [folded(counted(others.length, 'more objection'), others.flat())] : []),
    ...stepBlocks(scenario),
    ...commandBlocks(scenario),
    ...(errors.length > 0 ? ['Errors in the logs:', fenced(clippedLines(errors, LINES_MAX.errors))] : []),
  ]
  const brief = [heading, ...(objections[0]?.slice(0, 2) ?? []), ...commandBlocks(scenario)]
  return { full: full.join('\n\n'), brief: brief.join('\n\n') }
}

function outcomeOf({ verdict, check, violations: [first] }: Objection): string {
  if (verdict === 'inconclusive') return ' could not be judged'
  if (check) return ' is violated'
  return first?.step ? ' failed' : ''
}

function objectionBlocks(objection: Objection, result: ScenarioResult): string[] {
  const { cause, check, violations } = objection
  const [first = { message: '' }] = violations
  const { message, details = [], step } = first
  const subject = check ? code(cause) : prose(cause.replace(/^./, (letter) => letter.toUpperCase()))
  const place = placeOf(first)
  const facts = [
    ...(check?.summary ? [`The rule: ${prose(check.summary)}`] : []),
    ...(step ? [`${check ? 'Last step begun' : 'The step'}: ${code(step)} ${prose(lineOf(first, result))}`] : []),
    ...(check?.verdict === 'fail'
      ? [`Found: ${counted(check.violationCount, 'violation')} in ${prose(examinedBy(check))}`]
      : []),
  ]
  return [
    `**${subject}${outcomeOf(objection)}**${place && `: ${prose(place)}`}`,
    // The entity keeps a message that begins with a number from becoming a list.
    `> ${prose(message).replace(/^\d(?=\d*[.)](?: |$))/, (digit) => `&#${digit.charCodeAt(0)};`)}`,
    ...(details.length > 0 ? [fenced(clippedLines(details, LINES_MAX.details))] : []),
    ...(facts.length > 0 ? [facts.map((fact) => `- ${fact}`).join('\n')] : []),
  ]
}

function stepBlocks(scenario: RecordedScenario): string[] {
  const text = scenarioTextOf(scenario)
  if (text === undefined) return []
  const block = fenced(clippedLines(text.split('\n'), LINES_MAX.scenario), 'yaml')
  if (scenario.result.shrunkFrom === undefined) return [folded('The scenario', [block])]
  return [`The shrunk steps, ${code(reproNameOf(scenario.result))}:`, block]
}

function commandBlocks(scenario: RecordedScenario): string[] {
  const [rerun, replay] = [rerunCommand(scenario.result), replayCommand(scenario)]
  const lines = [
    ...(rerun ? [rerun] : []),
    ...(replay ? [`# ${rerun ? 'or ' : ''}with the run folder at this path`, replay] : []),
  ]
  return lines.length > 0 ? ['Reproduce it:', fenced(lines, 'sh')] : []
}
