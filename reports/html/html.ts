import { createHash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { PACKAGE_ROOT } from '../../base/package.ts'
import { type Comparison, changeGroups, summarizeChanges } from '../comparison.ts'
import { Markup, markup } from '../markup.ts'
import { describeCampaign, gapsOf, headlineOf, reachRows } from '../overview.ts'
import { type RunRecord, worstFirst } from '../record/run-record.ts'
import { campaignsOf } from '../report.ts'
import { scenarioSection } from './scenario-section.ts'
import { badge, table } from './tables.ts'

const OPEN_MAX = 3

/** One file. Its policy lets it load nothing, and run no script but its own. */
export async function renderHtml(record: RunRecord): Promise<string> {
  const { report } = record
  const { verdict, version, comparison } = report
  const script = bundled('main.js')
  const policy = `default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-${createHash('sha256').update(script.source).digest('base64')}'`
  const scenarios = worstFirst(record)
  const sections: Markup[] = []
  for (const [index, scenario] of scenarios.entries()) {
    const isOpen = scenarios.length === 1 || (scenario.result.verdict !== 'pass' && index < OPEN_MAX)
    sections.push(await scenarioSection(scenario, { isOpen }))
  }
  const campaigns = campaignsOf(report).map(
    (campaign) =>
      markup`<p>${describeCampaign(campaign)}</p><details${!campaign.finding && markup` open`}><summary>What the fuzzer reached</summary>${table(['situation', 'times'], reachRows(campaign))}</details>`,
  )
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1"><title>${verdict}: ${headlineOf(report)} · chainquake</title>
<style>${bundled('main.css')}</style></head>
<body><header><h1>${badge(verdict)} ${headlineOf(report)}</h1><span class="note">chainquake ${version}</span></header>
${gapsOf(report).map((gap) => markup`<p class="objection inconclusive">${gap}</p>`)}${campaigns}${comparison && changes(comparison)}
<main>${sections}</main><noscript>The plots and the logs need JavaScript.</noscript>
<script>${script}</script></body></html>\n`.source
}

/** The build makes these of `page/`, with the plotting library in them. */
function bundled(name: string): Markup {
  return new Markup(readFileSync(join(PACKAGE_ROOT, 'dist', 'reports', 'html', 'page', name), 'utf8'))
}

function changes(comparison: Comparison): Markup {
  const rows = changeGroups(comparison).flatMap(({ heading, changes }) =>
    changes.map(({ scenario, note = '' }) => [heading, scenario, note]),
  )
  return markup`<p>${summarizeChanges(comparison)}</p>${rows.length > 0 && table(['change', 'scenario', ''], rows)}`
}
