// How the cost of report.html grows from 1,000 to 10,000 blocks. Run it with `npm run bench:report`.
import { writeFileSync } from 'node:fs'
import { pathToFileURL } from 'node:url'
import { test } from 'vitest'
import { renderHtml } from '../../reports/html/html.ts'
import { mergeRuns } from '../../reports/record/merge.ts'
import { launchBrowser } from '../browser.ts'
import { longRunFiles } from '../reports/long-run.ts'
import { scratch } from '../scratch.ts'

async function medianMs(work) {
  const times = []
  for (let round = 0; round < 5; round++) {
    const beganMs = performance.now()
    await work(round)
    times.push(performance.now() - beganMs)
  }
  return Math.round(times.sort((a, b) => a - b)[2])
}

test('report.html', async () => {
  const browser = await launchBrowser()
  const page = await browser.newPage()
  const rows = []
  for (const blocks of [1000, 10_000]) {
    const at = scratch(longRunFiles(blocks))
    let html = ''
    const writeMs = await medianMs(async () => {
      html = await renderHtml(mergeRuns([at()]))
    })
    writeFileSync(at('report.html'), html)
    const openMs = await medianMs(() =>
      page.goto(pathToFileURL(at('report.html')).href).then(() => page.waitForSelector('.drawn')),
    )
    const searchMs = await medianMs((round) => page.fill('.logs input', `number=${round}`))
    rows.push({ blocks, kilobytes: Math.round(html.length / 1000), writeMs, openMs, searchMs })
  }
  await browser.close()
  console.table(rows)
})
