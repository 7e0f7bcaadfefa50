import { type Campaign, runCountOf } from './campaign.ts'
import { replayCommand, rerunCommand } from './commands.ts'
import { type Markup, markup, textLines } from './markup.ts'
import { examinedBy, type Objection, objectionsOf, violationLines } from './objections.ts'
import { describeCampaign, gapsOf, headlineOf } from './overview.ts'
import { type RecordedScenario, type RunRecord, scenariosOf } from './record/run-record.ts'
import { campaignsOf, labelOf, type Report, type Verdict, worstVerdict } from './report.ts'

interface Case {
  name: string
  verdict: Verdict | 'skipped'
  message: string
  lines?: string[]
  wallMs?: number
}

interface Suite {
  name: string
  wallMs: number
  cases: Case[]
}

/** A suite a scenario and a case a check. What could not be judged is an error, so that no CI system shows it green. */
export function renderJunit(record: RunRecord): string {
  const { report } = record
  const suites = [...scenariosOf(record).map(scenarioSuite), ...campaignsOf(report).map(campaignSuite)]
  const all = withUniqueNames([...suites, ...wholeRunSuite(report, suites)])
  const total = {
    name: 'chainquake',
    wallMs: all.reduce((sum, { wallMs }) => sum + wallMs, 0),
    cases: all.flatMap(({ cases }) => cases),
  }
  return markup`<?xml version="1.0" encoding="UTF-8"?>\n<testsuites ${attributesOf(total)}>\n${all.map(suiteElement)}</testsuites>\n`
    .source
}

function scenarioSuite(scenario: RecordedScenario): Suite {
  const { checks, wallMs } = scenario.result
  const objections = objectionsOf(scenario.result)
  const commands = [rerunCommand(scenario.result), replayCommand(scenario)].filter((command) => command !== undefined)
  const caseOf = (caseName: string, against: Objection[]): Case => ({
    name: caseName,
    verdict: worstVerdict(against),
    message: against[0]?.violations[0]?.message ?? '',
    lines: [...against.flatMap(({ violations }) => violations.flatMap(violationLines)), ...commands],
  })
  const cases = checks.map((check): Case => {
    const against = objections.filter((objection) => objection.check === check)
    if (against.length > 0) return caseOf(check.name, against)
    return { name: check.name, verdict: check.verdict, message: check.reason ?? `examined ${examinedBy(check)}` }
  })
  const steps = {
    ...caseOf(
      'steps',
      objections.filter(({ check }) => !check),
    ),
    wallMs,
  }
  return { name: labelOf(scenario.result), wallMs, cases: [steps, ...cases] }
}

/** What it found is a scenario, with a suite of its own. */
function campaignSuite(campaign: Campaign): Suite {
  const { consensus, runs, searchMs, isInterrupted } = campaign
  const isInDoubt = runs.inconclusive > 0 || isInterrupted || runCountOf(campaign) === 0
  const unlessFailed = isInDoubt ? 'inconclusive' : 'pass'
  const verdict = runs.fail > 0 ? 'fail' : unlessFailed
  return {
    name: `fuzz ${consensus}`,
    wallMs: searchMs,
    cases: [{ name: 'campaign', verdict, message: describeCampaign(campaign), wallMs: searchMs }],
  }
}

/** For what no scenario shows, such as a missing shard. */
function wholeRunSuite(report: Report, suites: Suite[]): Suite[] {
  const gaps = gapsOf(report)
  const isShown = worstVerdict(suites.flatMap(({ cases }) => cases)) === report.verdict
  if (isShown && gaps.length === 0) return []
  const message = gaps.join(' ') || headlineOf(report)
  return [{ name: 'the whole run', wallMs: 0, cases: [{ name: 'complete', verdict: 'inconclusive', message }] }]
}

/** Some CI systems keep only one of two cases with the same names, and it could be the one that passed. */
function withUniqueNames(suites: Suite[]): Suite[] {
  const taken = new Set<string>()
  return suites.map((suite) => {
    let { name } = suite
    for (let number = 2; taken.has(name); number++) name = `${suite.name} (${number})`
    taken.add(name)
    return { ...suite, name }
  })
}

function attributesOf({ name, wallMs, cases }: Suite): Markup {
  const countOf = (verdict: Case['verdict']) => cases.filter((each) => each.verdict === verdict).length
  return markup`name="${name}" tests="${cases.length}" failures="${countOf('fail')}" errors="${countOf('inconclusive')}" time="${seconds(wallMs)}"`
}

function suiteElement(suite: Suite): Markup {
  const skipped = suite.cases.filter(({ verdict }) => verdict === 'skipped').length
  const cases = suite.cases.map(
    (each) =>
      markup`    <testcase classname="${suite.name}" name="${each.name}" time="${seconds(each.wallMs ?? 0)}">${outcomeElement(each)}</testcase>\n`,
  )
  return markup`  <testsuite ${attributesOf(suite)} skipped="${skipped}">\n${cases}  </testsuite>\n`
}

function outcomeElement({ name, verdict, message, lines = [message] }: Case): Markup {
  if (verdict === 'skipped') return markup`<skipped message="${message}"/>`
  if (verdict === 'pass') return message ? markup`<system-out>${message}</system-out>` : markup``
  const tag = verdict === 'fail' ? 'failure' : 'error'
  return markup`<${tag} type="${name}" message="${message}">${textLines(lines)}</${tag}>`
}

function seconds(durationMs: number): string {
  return (durationMs / 1000).toFixed(3)
}
