import { mkdirSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { expect, it } from 'vitest'
import { renderMarkdown } from '../../reports/markdown/markdown.ts'
import { mergeRuns } from '../../reports/record/merge.ts'
import { scratch } from '../scratch.ts'
import { campaign, check, failed, jsonLines, report, result, runFolder, violated } from './runs.ts'

const markdownOf = (content, files = {}, options = {}) =>
  renderMarkdown(mergeRuns([runFolder(content, files)]), options)

it('begins with the verdict, and has a row a scenario with the failures first', async () => {
  const lines = (await markdownOf(report([result({ name: 'calm' }), failed()]))).split('\n')
  expect(lines[0]).toBe('## ❌ fail: chainquake, 2 scenarios: 1 passed, 1 failed')
  expect(lines.slice(4, 6)).toEqual([
    '| ❌ fail | an outage | **agreement** | sim | `7` | 58 | 600 | 900ms |',
    '| ✅ pass | calm | 1 passed | sim | `7` | 58 | 600 | 900ms |',
  ])
})

it('names the invariant, the node, the block and the commands', async () => {
  const text = await markdownOf(report([failed({ folder: 'own', runtime: 'docker', file: "it's.yaml" })]))
  expect(text).toContain('**`agreement` is violated**: node v2, block 41, at 20.512s\n\n> v2 committed another block')
  expect(text).toContain('The rule: No two nodes commit different blocks.')
  expect(text).toContain("chainquake run 'it'\\''s.yaml' --seed 7 --runtime docker\n")
  expect(text).toMatch(/^chainquake replay \S+\/own$/m)
})

it('shows the steps of a repro, also of a campaign that left no history', async () => {
  const found = failed({ shrunkFrom: 3, file: undefined, mutant: 'quorum-too-small' })
  const text = await markdownOf(report([found], { campaign: campaign() }), { 'repro.yaml': 'steps:\n  - crash: v1\n' })
  expect(text).toContain('The shrunk steps, `repro.yaml`:\n\n```yaml\nsteps:\n  - crash: v1\n```')
  expect(text).toContain('chainquake replay repro.yaml --mutant quorum-too-small')
})

it('gives each node its first three errors, each once', async () => {
  const line = (message, level = 'error') => ({ atMs: 5, level, message })
  const text = await markdownOf(report([failed({ folder: 'own' })]), {
    'own/logs/v0.jsonl': jsonLines([line('calm', 'warn'), ...['a', 'a', 'b', 'c', 'd'].map((each) => line(each))]),
    'own/logs/v1.jsonl': `${jsonLines([{ ...line('e'), why: 'no disk' }])}{"atMs":`,
  })
  expect(text).toContain('```text\nv0 at 5ms: a\nv0 at 5ms: b\nv0 at 5ms: c\nv1 at 5ms: e why="no disk"\n```')
})

it('says why a check could not be judged', async () => {
  const checks = [check({ verdict: 'inconclusive', reason: 'v1 served no receipts' })]
  const text = await markdownOf(report([result({ verdict: 'inconclusive', checks })]))
  expect(text).toMatch(/^## ⚠️ inconclusive/)
  expect(text).toContain('**`agreement` could not be judged**\n\n> v1 served no receipts')
})

it('folds the clients, the phases and the percentiles', async () => {
  const ranks = (base) => ({ count: 9, p50: base, p95: 2 * base, p99: 3 * base })
  const performance = { transactionsPerSecond: 19.5, inclusionMs: ranks(400), propagationMs: ranks(3) }
  const fields = {
    performance,
    clients: [{ version: 'Geth/v1.17', nodes: ['v0'] }],
    phases: [{ name: 'steps', wallMs: 20 }],
  }
  const [, folded] = (await markdownOf(report([result(fields)]))).split('<details>')
  expect(folded).toContain('Clients: `Geth/v1.17`')
  expect(folded).toContain('| an outage | steps 20ms | 19.5 tx/s | 400ms, 800ms, 1.2s | 3ms, 6ms, 9ms |')
})

it.each([65_536, 20_000, 3000, 300])('keeps to %d bytes, and to the verdict', async (bytesMax) => {
  const long = (index) =>
    failed({
      name: `${'é'.repeat(150)} ${index}`,
      checks: [violated({ details: new Array(50).fill('x'.repeat(900)) })],
    })
  const scenarios = Array.from({ length: 600 }, (_, index) => (index % 2 ? long(index) : result()))
  const text = await markdownOf(report(scenarios), {}, { bytesMax })
  expect(Buffer.byteLength(text)).toBeLessThanOrEqual(bytesMax)
  expect(text).toMatch(/^## ❌ fail: chainquake, 600 scenarios: 300 passed, 300 failed\n/)
  expect(text).toContain('Shortened to fit')
  expect(text.includes('chainquake run outage.yaml --seed 7')).toBe(bytesMax > 300)
})

it('drops what passed before it drops anything of a failure', async () => {
  const scenarios = [...new Array(2000).fill(result()), failed()]
  const text = await markdownOf(report(scenarios), {}, { bytesMax: 65_536 })
  expect(text).toContain('The rule:')
  expect(text).not.toContain('✅')
})

it('reads no file that a link in the run folder points to', async () => {
  const elsewhere = scratch({
    'scenario.yaml': 'private',
    'logs/v0.jsonl': jsonLines([{ atMs: 1, level: 'error', message: 'private' }]),
  })
  const folder = runFolder(report([failed({ folder: 'a' }), failed({ folder: 'b' })]))
  symlinkSync(elsewhere(), join(folder, 'a'))
  mkdirSync(join(folder, 'b/logs'), { recursive: true })
  for (const name of ['scenario.yaml', 'logs/v0.jsonl']) symlinkSync(elsewhere(name), join(folder, 'b', name))
  expect(await renderMarkdown(mergeRuns([folder]))).not.toContain('private')
})
