import { describe, expect, it } from 'vitest'
import { createLiveProgress } from '../../../reports/terminal/live-progress.ts'
import { renderScenario } from '../../../reports/terminal/scenario-result.ts'
import { screenOf } from '../../../reports/terminal/screen.ts'
import { renderSummary } from '../../../reports/terminal/summary.ts'

const ESCAPE = '\x1b'
const piped = screenOf({}, { FORCE_COLOR: '1', CI: 'true' })
const check = (name, rest) => ({
  name,
  verdict: 'pass',
  examined: 58,
  unit: 'blocks',
  violations: [],
  violationCount: 0,
  ...rest,
})
const passing = {
  name: 'a quiet day',
  file: 'quiet.yaml',
  folder: 'a-quiet-day',
  runtime: 'sim',
  seed: 7,
  verdict: 'pass',
  fingerprint: '0123456789abcdef0123',
  wallMs: 900,
  simulatedMs: 31_000,
  blocks: 58,
  transactions: 1,
  checks: [check('agreement'), check('seals'), check('durability', { verdict: 'skipped', reason: 'no node crashed' })],
  problems: [],
}
const failing = {
  ...passing,
  name: 'a bad day',
  verdict: 'fail',
  checks: [
    check('agreement', {
      verdict: 'fail',
      violationCount: 30,
      violations: [1, 2, 3, 4].map((block) => ({ message: `v1 differs at block ${block}`, atMs: 20_512 })),
    }),
    check('seals', { verdict: 'inconclusive', examined: 0, reason: 'block 3 is missing' }),
  ],
  problems: [{ verdict: 'fail', message: 'no progress', details: ['v0 is in round 3'], step: 'wait: 2s', line: 9 }],
}

describe('a scenario', () => {
  it('that passes is a few lines', () => {
    expect(renderScenario(passing, piped, 'out')).toEqual([
      '✓ pass  a quiet day',
      '  seed 7, 58 blocks, 1 transaction, 31s simulated in 900ms, fingerprint 0123456789abcdef',
      '  ✓ agreement (58 blocks)  ✓ seals (58 blocks)',
      '  - durability skipped: no node crashed',
    ])
  })

  it('that fails says what, where, and what to type next', () => {
    expect(renderScenario(failing, piped, "Ann's runs").slice(2)).toEqual([
      '  ✗ agreement  v1 differs at block 1 (at 20.512s)',
      '               v1 differs at block 2 (at 20.512s)',
      '               v1 differs at block 3 (at 20.512s)',
      '               30 violations, of which the first 3 are shown; 58 blocks examined',
      '  ? seals  inconclusive: block 3 is missing (0 blocks examined)',
      '  ✗ step  quiet.yaml:9: wait: 2s',
      '          no progress',
      '            v0 is in round 3',
      "  replay: chainquake replay 'Ann'\\''s runs/a-quiet-day'",
    ])
  })

  it('is replayed on its own runtime', () => {
    const lines = renderScenario({ ...failing, runtime: 'docker' }, piped, '-out')
    expect(lines.at(-1)).toBe('  replay: chainquake replay ./-out/a-quiet-day')
  })

  it('has its checks wrapped to the screen', () => {
    const narrow = screenOf({ isTTY: true, columns: 40 }, { NO_COLOR: '1' })
    expect(renderScenario(passing, narrow, 'out').slice(2, 4)).toEqual([
      '  ✓ agreement (58 blocks)',
      '  ✓ seals (58 blocks)',
    ])
  })

  it('cannot write to the terminal through its text', () => {
    const text = `x${ESCAPE}[2J\r\n✓ pass\u202e\u009b`
    const problems = [{ verdict: 'fail', message: text, details: [text], step: text, line: 1 }]
    const checks = [
      check('a', { verdict: 'skipped', reason: text }),
      check('b', { verdict: 'inconclusive', reason: text }),
    ]
    const lines = renderScenario({ ...failing, name: text, file: text, problems, checks }, piped, text)
    expect(lines.join('')).not.toMatch(/[\p{Cc}\u202e]/u)
    expect(lines[0]).toBe('✗ fail  x\\u001b[2J\\u000d\\n✓ pass\\u202e\\u009b')
  })

  it.each([
    [{ isTTY: true }, {}, true],
    [{ isTTY: true }, { NO_COLOR: '' }, true],
    [{ isTTY: true }, { NO_COLOR: '1' }, false],
    [{ isTTY: true }, { TERM: 'dumb' }, false],
    [{}, {}, false],
  ])('on %j with %j is coloured: %s', (output, env, isColoured) => {
    expect(renderScenario(failing, screenOf(output, env), 'out').join().includes(ESCAPE)).toBe(isColoured)
  })
})

it('closes with the count of each verdict, and the scenarios that did not pass', () => {
  const scenarios = [passing, failing, passing, { ...passing, name: 'cut short', verdict: 'inconclusive' }]
  const report = { verdict: 'fail', shard: { index: 2, count: 3 }, scenarios }
  expect(renderSummary(report, piped, { folder: 'out', wallMs: 2500 })).toEqual([
    '✗ fail  a bad day',
    '? inconclusive  cut short',
    '4 scenarios of shard 2/3 in 2.5s: 2 passed, 1 failed, 1 inconclusive',
    'report: out/report.json',
  ])
})

describe('live progress', () => {
  function play(terminal) {
    const writes = []
    const output = { ...terminal, write: (text) => writes.push(text) }
    const live = createLiveProgress(output, screenOf(output, { NO_COLOR: '1' }))
    live.update(0, 'one', { step: 'heal', height: 4, atMs: 2000 })
    live.update(1, 'two', { step: 'x'.repeat(99), height: 5, atMs: 3000 })
    live.remove(0)
    live.print(['done'])
    live.close()
    return writes.map((text) => text.replaceAll(ESCAPE, '').replace(/\[\?7[lh]/g, ''))
  }

  it('is drawn over, below what is printed, and is gone in the end', () => {
    const [one, two] = ['… one: block 4 at 2s, heal\n', '… two: block 5 at 3s, xxxxxxx\n']
    expect(play({ isTTY: true, columns: 30 })).toEqual([
      one,
      `[1A[J${one}${two}`,
      `[2A[J${two}`,
      `[1A[Jdone\n${two}`,
      '[1A[J',
    ])
  })

  it('is left out of a pipe', () => {
    expect(play({})).toEqual(['done\n'])
  })
})
