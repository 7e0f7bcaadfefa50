import { describe, expect, it } from 'vitest'
import { gapsOf } from '../../reports/overview.ts'
import { compare } from '../../reports/record/compare.ts'
import { mergeRuns } from '../../reports/record/merge.ts'
import { refusal, scratch } from '../scratch.ts'
import { campaign, check, failed, report, result, runFolder, violated } from './runs.ts'

const shard = (index, count, { scenarios = [result()], selection = 'a', ...fields } = {}) =>
  runFolder(report(scenarios, { shard: { index, count }, selection, ...fields }))
const merged = (...folders) => mergeRuns(folders).report

describe('merging', () => {
  it('passes once every shard is there', () => {
    const whole = merged(shard(2, 2), shard(1, 2))
    expect(whole).toMatchObject({ verdict: 'pass', scenarios: [{}, {}], shardSets: [{ count: 2, indexes: [1, 2] }] })
    expect(gapsOf(whole)).toEqual([])
  })

  it('is inconclusive without one, and names it', () => {
    const partial = merged(shard(1, 4), shard(3, 4))
    expect(partial.verdict).toBe('inconclusive')
    expect(gapsOf(partial)).toEqual(['Shards 2/4, 4/4 are missing, so this is not the whole run.'])
    expect(merged(shard(1, 2, { scenarios: [failed()] })).verdict).toBe('fail')
    expect(gapsOf(merged(shard(1, 999_999_999)))[0]).toContain('and 999999986 more')
  })

  it('takes no shard of another suite for the missing one', () => {
    expect(merged(shard(1, 2), shard(2, 2, { selection: 'b' })).verdict).toBe('inconclusive')
  })

  it('remembers a missing shard in a merged report, until it comes', () => {
    const earlier = runFolder(merged(shard(1, 2)))
    expect(merged(earlier).verdict).toBe('inconclusive')
    expect(merged(earlier, shard(2, 2)).verdict).toBe('pass')
  })

  it('keeps the doubt of a run that was cut off, however often it is merged', () => {
    const cutOff = runFolder(report([result()], { verdict: 'inconclusive' }))
    expect(merged(runFolder(merged(cutOff, shard(1, 1)))).verdict).toBe('inconclusive')
  })

  it('refuses a shard that comes twice, but not a folder that is named twice', () => {
    const first = shard(1, 1)
    expect(refusal(() => merged(first, shard(1, 1)))).toContain('both hold shard 1/1')
    expect(merged(first, `${first}/`, `${first}/report.json`).scenarios).toHaveLength(1)
  })

  it('believes neither a verdict that its scenarios belie nor a pass of nothing', () => {
    expect(merged(runFolder(report([failed()], { verdict: 'pass' }))).verdict).toBe('fail')
    expect(merged(runFolder(report([]))).verdict).toBe('inconclusive')
  })

  it('adds up the shards of a campaign, and keeps other campaigns apart', () => {
    const finding = (number) => ({
      case: number,
      cause: 'seals',
      file: 'repro.yaml',
      stepsDrawn: 9,
      steps: 1,
      shrinkRuns: 1,
      shrinkMs: 1,
    })
    const parts = [9, 4].map((number, index) =>
      shard(index + 1, 2, { scenarios: [], campaign: campaign({ finding: finding(number) }) }),
    )
    expect(merged(...parts).campaign).toMatchObject({
      runs: { pass: 20 },
      searchMs: 5000,
      examined: { agreement: 800 },
      reached: { reorgs: { runs: 2, count: 2, most: 2 } },
      finding: { case: 4 },
    })
    expect(
      merged(...parts, runFolder(report([], { campaign: campaign({ consensus: 'pos' }) }))).campaigns,
    ).toHaveLength(2)
  })

  it('names the runs that left no report, and still shows the others', () => {
    const at = scratch({
      'a/report.json': JSON.stringify(report([result()])),
      'b/report.json': '',
      'c/own/scenario.yaml': '',
    })
    expect(merged(at())).toMatchObject({ verdict: 'inconclusive', scenarios: [{}], unreported: [at('b'), at('c')] })
    expect(merged(runFolder(merged(at()))).verdict).toBe('inconclusive')
  })

  it('finds the run folders in a folder', () => {
    const text = JSON.stringify(report([result()]))
    expect(merged(scratch({ 'a/report.json': text, 'b/report.json': text, 'notes.txt': '' })()).scenarios).toHaveLength(
      2,
    )
  })

  it.each([
    [{}, 'holds a report.json'],
    [{ 'report.json': '{"formatVersion":2}' }, 'has format 2, newer'],
    [{ 'report.json': JSON.stringify(report([result({ folder: '../up' })])) }, 'scenarios[0].folder'],
  ])('refuses %j', (files, message) => {
    expect(refusal(() => merged(scratch(files)()))).toContain(message)
  })
})

describe('a baseline', () => {
  const changes = (now, before) =>
    Object.fromEntries(Object.entries(compare(report(now), report(before))).filter(([, list]) => list?.length > 0))

  it('shows what newly fails, was fixed, vanished and is new', () => {
    const now = [failed({ name: 'a' }), result({ name: 'b' }), failed({ name: 'c' }), result({ name: 'e' })]
    const before = [result({ name: 'a' }), failed({ name: 'b' }), failed({ name: 'c' }), failed({ name: 'd' })]
    expect(changes(now, before)).toEqual({
      newlyFailing: [{ scenario: 'a', note: 'agreement' }],
      fixed: [{ scenario: 'b' }],
      vanished: [{ scenario: 'd', note: 'it was failing' }],
      added: [{ scenario: 'e' }],
    })
  })

  it('sees a second check fail in a scenario that was failing', () => {
    const now = failed({ checks: [violated(), violated({}, { name: 'seals' })] })
    expect(changes([now], [failed()])).toEqual({ newlyFailing: [{ scenario: 'an outage', note: 'seals' }] })
  })

  it('calls nothing fixed that is inconclusive, or whose check was turned off', () => {
    const withCheck = (verdict, of) => [result({ verdict: of, checks: [check({ verdict, reason: 'why' })] })]
    expect(Object.keys(changes(withCheck('inconclusive', 'inconclusive'), [failed()]))).toEqual(['newlyInconclusive'])
    expect(Object.keys(changes(withCheck('skipped', 'pass'), [failed()]))).toEqual(['noLongerChecked'])
  })

  it('calls nothing fixed whose violation is now expected', () => {
    const excused = result({ checks: [violated({}, { verdict: 'pass', isViolatedAsExpected: true })] })
    expect(Object.keys(changes([excused], [failed()]))).toEqual(['noLongerChecked'])
  })

  it('allows for a missing shard on either side', () => {
    const [whole, partial] = [report([result(), result({ name: 'b' })]), merged(shard(1, 2))]
    expect(compare(partial, whole).vanished).toEqual([])
    expect(compare(whole, partial).isBaselinePartial).toBe(true)
  })

  it('pairs scenarios of one name by their files', () => {
    const [a, b] = [failed({ file: 'a.yaml' }), result({ file: 'b.yaml' })]
    expect(changes([b, a], [a, b])).toEqual({})
  })

  it('reports a figure that moved, and not noise', () => {
    const measured = (transactionsPerSecond, p95, wallMs) => [
      result({ wallMs, performance: { transactionsPerSecond, inclusionMs: { count: 9, p50: 2, p95, p99: 900 } } }),
    ]
    expect(changes(measured(95, 410, 2000), measured(100, 400, 900))).toEqual({})
    expect(changes(measured(60, 800, 900), measured(100, 400, 900)).moved).toMatchObject([
      { figure: 'throughput', before: 100, now: 60, isOtherSeed: false },
      { figure: 'inclusion p95', before: 400, now: 800 },
    ])
  })
})
