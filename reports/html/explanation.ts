import { replayCommand, reproNameOf, rerunCommand } from '../commands.ts'
import { type Markup, markup, textLines } from '../markup.ts'
import { lineOf, type Objection, objectionsOf, placeOf, violationLines } from '../objections.ts'
import { errorLinesOf, scenarioTextOf } from '../record/evidence.ts'
import type { RecordedScenario } from '../record/run-record.ts'
import type { ScenarioResult } from '../report.ts'
import { counted } from '../text.ts'

/** What went wrong, in which scenario, and how to see it again. */
export async function explanation(scenario: RecordedScenario): Promise<Markup> {
  const { result } = scenario
  const text = scenarioTextOf(scenario)
  const source = text !== undefined && markup`<pre>${textLines(text.split('\n'))}</pre>`
  if (result.verdict === 'pass')
    return markup`${source && markup`<details><summary>The scenario</summary>${source}</details>`}`
  const [rerun, replay] = [rerunCommand(result), replayCommand(scenario)]
  const errors = await errorLinesOf(scenario)
  return markup`<div class="columns"><div><h3>What went wrong</h3>${objectionsOf(result).map((each) => objection(each, result))}
${errors.length > 0 && markup`<h3>Errors in the logs</h3><pre>${textLines(errors)}</pre>`}</div>
<div>${source && markup`<h3>${result.shrunkFrom === undefined ? 'The scenario' : `The shrunk steps, ${reproNameOf(scenario.result)}`}</h3>${source}`}
${(rerun ?? replay) && markup`<h3>Reproduce it</h3>`}${rerun && markup`<pre class="command">${rerun}</pre>`}
${replay && markup`<p class="note">Or with the run folder at this path:</p><pre class="command">${replay}</pre>`}</div></div>`
}

function objection(
  { cause, verdict, check, violations: [first = { message: '' }, ...others] }: Objection,
  result: ScenarioResult,
): Markup {
  const { message, details = [], step } = first
  const more = (check?.violationCount ?? 1) - 1
  return markup`<div class="objection ${verdict}"><p><strong>${cause}</strong> <span class="note">${placeOf(first)}</span></p><p>${message}</p>
${details.length > 0 && markup`<pre>${textLines(details)}</pre>`}
${check?.summary && markup`<p class="note">The rule: ${check.summary}</p>`}
${step && markup`<p class="note">${check ? 'Last step begun' : 'The step'}: <code>${step}</code>${lineOf(first, result)}</p>`}
${others.length > 0 && markup`<details><summary>${counted(more, 'more violation')}</summary><pre>${textLines(others.flatMap(violationLines))}</pre></details>`}</div>`
}
