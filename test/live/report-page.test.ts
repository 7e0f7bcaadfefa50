import { writeFileSync } from 'node:fs'
import { pathToFileURL } from 'node:url'
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest'
import { renderHtml } from '../../reports/html/html.ts'
import { mergeRuns } from '../../reports/record/merge.ts'
import { browserMissing, launchBrowser } from '../browser.ts'
import { describeUnless } from '../needs.ts'
import { longRunFiles } from '../reports/long-run.ts'
import { HOSTILE, hostileRun } from '../reports/runs.ts'
import { scratch } from '../scratch.ts'
import { workplace } from '../workplace.ts'

const OUTAGE = `
name: an outage
network: { consensus: pos, validators: 3 }
steps:
  - load: { kind: logs, tps: 6 }
  - crash: v2
  - wait: { blocks: 2 }
  - restart: v2
  - reorg: { depth: 2 }
`

function luminance(color) {
  const [red, green, blue] = color.match(/[\d.]+/g).map((part) => ((part / 255 + 0.055) / 1.055) ** 2.4)
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue
}

/** How many pixels of a canvas have the page's colour of this name. */
function pixelsOf(canvas, name) {
  const wanted = getComputedStyle(document.body)
    .getPropertyValue(`--${name}`)
    .match(/\w\w/g)
    .map((part) => Number.parseInt(part, 16))
  const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height)
  let count = 0
  for (let at = 0; at < data.length; at += 4)
    if ([0, 1, 2].every((part) => Math.abs(data[at + part] - wanted[part]) < 6)) count++
  return count
}

describeUnless(browserMissing, 'report.html in Chromium', () => {
  let browser
  beforeAll(async () => {
    browser = await launchBrowser()
  })
  afterAll(() => browser?.close())

  async function open(folder, options = {}) {
    const file = scratch()('report.html')
    writeFileSync(file, await renderHtml(mergeRuns([folder])))
    const page = await browser.newPage(options)
    const trouble = []
    page.on('pageerror', (error) => trouble.push(error.message))
    page.on('console', (message) => message.type() === 'error' && trouble.push(message.text()))
    page.on('request', (request) => request.url().startsWith('file:') || trouble.push(request.url()))
    onTestFinished(async () => {
      await page.close()
      expect(trouble).toEqual([])
    })
    await page.goto(pathToFileURL(file).href)
    await page.waitForSelector('.drawn')
    return page
  }

  it('explains a failing mutant in light and dark, and on a phone', async () => {
    const { at, chainquake } = workplace({ 'outage.yaml': OUTAGE })
    await chainquake(
      'run',
      'outage.yaml',
      'mutants/quorum-too-small',
      '--seed',
      '1',
      '--mutant',
      'stale-logs-after-reorg',
      '--out',
      'out',
    )
    for (const [colorScheme, width] of [
      ['light', 1200],
      ['dark', 390],
    ]) {
      const page = await open(at('out'), { colorScheme, viewport: { width, height: 900 } })
      expect(await page.textContent('h1')).toContain('1 passed, 1 failed')
      expect(await page.textContent('.objection')).toContain('rpc-consistency')
      expect(await page.locator('.lane b').allTextContents()).toEqual(['v0', 'v1', 'v2'])
      expect(await page.locator('.drawn .tree .abandoned').count()).toBeGreaterThan(0)
      const painted = (selector, name) =>
        page
          .locator(`${selector} canvas`)
          .all()
          .then((all) => Promise.all(all.map(async (canvas) => (await canvas.evaluate(pixelsOf, name)) > 20)))
      expect(await painted('.lane', 'accent')).toEqual([true, true, true])
      expect(await painted('.lane', 'down')).toMatchObject({ 2: true })
      expect(await painted('.lane', 'fail')).toContain(true)
      expect([...(await painted('.lag', 'series-2')), ...(await painted('.throughput', 'accent'))]).toEqual([
        true,
        true,
      ])
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width)

      const styleOf = (selector, property) =>
        page.$eval(selector, (element, key) => getComputedStyle(element)[key], property)
      const ground = luminance(await styleOf('.scenario', 'backgroundColor'))
      expect(ground > 0.5).toBe(colorScheme === 'light')
      for (const selector of ['h2', '.note', '.badge.fail', '.badge.pass']) {
        const [darker, lighter] = [ground, luminance(await styleOf(selector, 'color'))].sort((a, b) => a - b)
        expect((lighter + 0.05) / (darker + 0.05)).toBeGreaterThan(4.5)
      }

      await page.click('.scenario:not([open]) > summary')
      await expect.poll(() => page.locator('.drawn').count()).toBe(2)
    }
  })

  it('keeps the page small at 10,000 blocks, searches every log line, and zooms all lanes together', async () => {
    const page = await open(scratch(longRunFiles(10_000))(), { viewport: { width: 1200, height: 1400 } })
    expect(await page.locator('*').count()).toBeLessThan(5000)
    await page.fill('.logs input', 'IMPORTED number=9876')
    expect(await page.textContent('.logs .count')).toBe('4 of 40004 lines')
    await page.selectOption('.logs select >> nth=0', 'v2')
    expect(await page.locator('.lines div').allTextContents()).toEqual(['4938.000sv2infoimported number=9876'])

    const heightAtMiddle = async (lane) => {
      await page.locator('.lane .u-over').nth(lane).hover()
      await page.evaluate(() => new Promise(requestAnimationFrame))
      return Math.round((await page.locator('.lane .note').nth(lane).textContent()).match(/\d+/) / 500) * 500
    }
    expect(await heightAtMiddle(0)).toBe(5000)
    const { x, y, width } = await page.locator('.lane .u-over').first().boundingBox()
    await page.mouse.move(x + width * 0.1, y + 10)
    await page.mouse.down()
    await page.mouse.move(x + width * 0.3, y + 10, { steps: 4 })
    await page.mouse.up()
    expect(await heightAtMiddle(3)).toBe(2000)
  })

  it.each(HOSTILE.slice(0, 2))('shows %j as text', async (text) => {
    const page = await open(hostileRun(text))
    for (const selector of ['h2', '.lane b']) expect(await page.textContent(selector)).toBe(text)
    expect(await page.textContent('.lines')).toContain(text)
    expect(await page.evaluate(() => [globalThis.owned, document.images.length, document.scripts.length])).toEqual([
      undefined,
      0,
      1,
    ])
  })
})
