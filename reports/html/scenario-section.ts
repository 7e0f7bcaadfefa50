import { gzipSync } from 'node:zlib'
import { formatDuration } from '../../base/duration.ts'
import { messageOf } from '../../base/errors.ts'
import { HISTORY_FILE, readHistoryFile } from '../../harness/history/history-file.ts'
import { type Markup, markup } from '../markup.ts'
import { causesOf, objectionsOf } from '../objections.ts'
import { logRowsOf } from '../record/evidence.ts'
import { pathWithin, type RecordedScenario } from '../record/run-record.ts'
import { clipped, counted, inert } from '../text.ts'
import { blockTree } from './block-tree.ts'
import { chartsOf } from './charts.ts'
import { explanation } from './explanation.ts'
import { secondsOf } from './lanes.ts'
import type { Charts, LogTuple, PageData } from './page-data.ts'
import { badge, checksTable, figuresTable } from './tables.ts'

const LOG_LINES_MAX = 100_000
const LOG_LINE_LENGTH_MAX = 2000
const MARKS_LISTED_MAX = 200

/** The script unpacks and draws a scenario only once it is opened, so that a long suite loads at once. */
export async function scenarioSection(scenario: RecordedScenario, { isOpen }: { isOpen: boolean }): Promise<Markup> {
  const { result } = scenario
  const { verdict, name, runtime, mutant, seed, blocks, transactions, wallMs, checks, warnings = [] } = result
  const facts = [
    runtime,
    ...(mutant ? [`mutant ${mutant}`] : []),
    `seed ${seed}`,
    counted(blocks, 'block'),
    counted(transactions, 'transaction'),
    formatDuration(wallMs),
  ]
  const { charts, view } = await historyView(scenario)
  const { logs, leftOut } = await logsOf(scenario)
  const data: PageData = { charts, logs }
  return markup`<details class="scenario"${isOpen && markup` open`} data-packed="${gzipSync(JSON.stringify(data)).toString('base64')}">
<summary>${badge(verdict)} <h2>${name}</h2> ${verdict !== 'pass' && markup`<span class="${verdict}">${causesOf(result).join(', ')}</span>`} <span class="note facts">${facts.join(', ')}</span></summary>
${await explanation(scenario)}${warnings.map((warning) => markup`<p class="inconclusive">Warning: ${warning}</p>`)}${view}
${checks.length > 0 && markup`<h3>Checks</h3>${checksTable(checks)}`}
<h3>Figures</h3>${figuresTable(result)}
${logs.length > 0 && markup`<h3>Logs</h3>${leftOut > 0 && markup`<p class="note">${counted(leftOut, 'line')} left out, the earliest and least severe: see the run folder.</p>`}<div class="logs"></div>`}
</details>\n`
}

/** A history that cannot be drawn must not cost the verdict its page. */
async function historyView({ result, runFolder }: RecordedScenario): Promise<{ charts?: Charts; view: Markup }> {
  const path = result.folder && pathWithin(runFolder, result.folder, HISTORY_FILE)
  if (!path) return { view: markup`<p class="note">No history was recorded, so there is no timeline.</p>` }
  try {
    const history = await readHistoryFile(path)
    const charts = chartsOf(history, result)
    const violated = objectionsOf(result).flatMap(({ violations }) => violations.flatMap(({ block }) => block ?? []))
    const view = markup`<h3>Timeline</h3>
<p class="note legend"><span class="key height">height</span> <span class="key round">round above 0</span> <span class="key down">down</span> <span class="key fault">under a fault</span> <span class="key violation">violation</span> Drag to zoom, and double-click to go back.</p>
<div class="lanes"></div>${marksList(charts)}
<h3>Block tree</h3>${blockTree(history, new Set(violated))}
<div class="columns"><div><h3>Lag, in blocks behind the highest node</h3><div class="lag"></div></div><div><h3>Throughput, in transactions a second</h3><div class="throughput"></div></div></div>`
    return { charts, view }
  } catch (error) {
    return { view: markup`<p class="note">There is no timeline: ${messageOf(error)}</p>` }
  }
}

function marksList({ marks }: Charts): Markup {
  // A violation that repeats is one line here, and a mark each time in the lanes.
  const causeOf = (text: string) => text.split(':')[0]
  const listed = marks.filter(
    ({ kind, text }, index) =>
      kind === 'fault' ||
      index === marks.findIndex((each) => each.kind === kind && causeOf(each.text) === causeOf(text)),
  )
  const items = listed
    .slice(0, MARKS_LISTED_MAX)
    .map(
      ({ at, label, kind, text }) =>
        markup`<li class="${kind}"><b>${label}</b><span>${formatDuration(at * 1000)}</span><code>${text}</code></li>\n`,
    )
  return markup`<ul class="marks">${items}${listed.length > items.length && markup`<li>… and ${listed.length - items.length} more</li>`}</ul>`
}

async function logsOf(scenario: RecordedScenario): Promise<{ logs: LogTuple[]; leftOut: number }> {
  const all: LogTuple[] = []
  for await (const { atMs, node, level, text } of logRowsOf(scenario))
    all.push([secondsOf(atMs), inert(node), inert(level), inert(clipped(text, LOG_LINE_LENGTH_MAX))])
  all.sort(([a], [b]) => a - b)
  const leftOut = Math.max(0, all.length - LOG_LINES_MAX)
  let surplus = leftOut
  const logs = all.filter(([, , level]) => level === 'error' || level === 'warn' || surplus-- <= 0)
  return { logs: logs.slice(-LOG_LINES_MAX), leftOut }
}
