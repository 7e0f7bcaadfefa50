import { summarizeChanges } from '../comparison.ts'
import { describeCampaign, gapsOf, headlineOf } from '../overview.ts'
import { type RunRecord, worstFirst } from '../record/run-record.ts'
import { campaignsOf, type Report, type ScenarioResult } from '../report.ts'
import { counted } from '../text.ts'
import { type FailureSection, failureSection, ICONS } from './failure.ts'
import { folded, prose, title } from './syntax.ts'
import { changeLists, foldedFigures, scenarioTable } from './tables.ts'

/** Any more would push the first failure off the screen. */
const PASSING_ROWS_OPEN_MAX = 5
/** Less of one says nothing, and could be an ordinary word. */
const SECRET_LENGTH_MIN = 8
const ALL = Number.POSITIVE_INFINITY

interface MarkdownOptions {
  /** Tells this suite from others on the same page. */
  name?: string
  /** Where the run folder can be had. */
  runUrl?: URL
  /** In UTF-8, and so an upper bound on characters too. Detail is dropped to keep to it, but never the verdict. */
  bytesMax?: number
  /** Struck out, should a log or a scenario hold one. */
  secrets?: string[]
}

/** How much of each part to give. */
interface Detail {
  hasFigures: boolean
  hasPassingRows: boolean
  fullFailures: number
  failures: number
  /** Of the table, and of each list. */
  rows: number
}

const EVERYTHING: Detail = { hasFigures: true, hasPassingRows: true, fullFailures: ALL, failures: ALL, rows: ALL }

/** Each drops more than the one before. */
const CUTS: Partial<Detail>[] = [
  {},
  { hasFigures: false },
  { hasPassingRows: false },
  { fullFailures: 10, rows: 200 },
  { fullFailures: 3, failures: 50 },
  { fullFailures: 1, failures: 10, rows: 50 },
  { fullFailures: 0, failures: 3, rows: 10 },
  { failures: 1, rows: 1 },
  { failures: 0, rows: 0 },
]

export async function renderMarkdown(record: RunRecord, options: MarkdownOptions = {}): Promise<string> {
  const { report } = record
  const { name, runUrl, bytesMax = ALL, secrets = [] } = options
  const scenarios = worstFirst(record)
  const failures: FailureSection[] = []
  for (const scenario of scenarios)
    if (scenario.result.verdict !== 'pass') failures.push(await failureSection(scenario))
  const results = scenarios.map(({ result }) => result)
  const heading = `## ${ICONS[report.verdict]} ${report.verdict}: chainquake${name ? ` ${title(name)}` : ''}, ${headlineOf(report)}`
  const link = runUrl ? [`[The run, with its folder and report.html](<${runUrl.href}>)`] : []

  let [detail, text] = [EVERYTHING, '']
  for (const cut of CUTS) {
    detail = { ...detail, ...cut }
    const note = text === '' ? [] : ['_Shortened to fit. The run folder has all of it._']
    text = `${[heading, ...body(report, results, failures, detail), ...note, ...link].join('\n\n')}\n`
    text = secrets.reduce(withoutSecret, text)
    if (Buffer.byteLength(text) <= bytesMax) break
  }
  return text
}

function body(report: Report, results: ScenarioResult[], failures: FailureSection[], detail: Detail): string[] {
  const { comparison } = report
  const troubled = results.filter(({ verdict }) => verdict !== 'pass')
  const passing = detail.hasPassingRows ? results.slice(troubled.length) : []
  const arePassingFolded = troubled.length > 0 && passing.length > PASSING_ROWS_OPEN_MAX
  const rows = [...troubled, ...(arePassingFolded ? [] : passing)].slice(0, detail.rows)
  return [
    ...gapsOf(report)
      .slice(0, detail.rows)
      .map((gap) => `**${prose(gap)}**`),
    ...campaignsOf(report)
      .slice(0, detail.rows)
      .map((campaign) => prose(describeCampaign(campaign))),
    ...(comparison ? [summarizeChanges(comparison)] : []),
    ...(rows.length > 0 ? [scenarioTable(rows)] : []),
    ...(arePassingFolded ? [folded(`${counted(passing.length, 'scenario')} passed`, [scenarioTable(passing)])] : []),
    ...failures.slice(0, detail.failures).map(({ full, brief }, index) => (index < detail.fullFailures ? full : brief)),
    ...results
      .flatMap(({ name, warnings = [] }) => warnings.map((warning) => `Warning for ${title(name)}: ${prose(warning)}`))
      .slice(0, detail.rows),
    ...(comparison && detail.rows > 0
      ? withHeading('### Against the baseline', changeLists(comparison, detail.rows))
      : []),
    ...(detail.hasFigures ? foldedFigures(report) : []),
  ]
}

function withHeading(heading: string, lists: string[]): string[] {
  return lists.length > 0 ? [heading, lists.join('\n')] : []
}

/** A line may have been clipped in the middle of it. */
function withoutSecret(text: string, secret: string): string {
  let struck = text
  for (let { length } = secret; length >= SECRET_LENGTH_MIN; length--)
    struck = struck.replaceAll(secret.slice(0, length), '…')
  return struck
}
