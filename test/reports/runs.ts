import { scratch } from '../scratch.ts'

export const check = (fields = {}) => ({
  name: 'agreement',
  verdict: 'pass',
  examined: 8,
  unit: 'commits',
  violations: [],
  violationCount: 0,
  ...fields,
})

export const violated = (violation = {}, fields = {}) =>
  check({
    verdict: 'fail',
    summary: 'No two nodes commit different blocks.',
    violationCount: 1,
    violations: [
      {
        message: 'v2 committed another block',
        node: 'v2',
        block: 41,
        atMs: 20_512,
        step: 'heal',
        line: 7,
        ...violation,
      },
    ],
    ...fields,
  })

export const result = (fields = {}) => ({
  name: 'an outage',
  file: 'outage.yaml',
  runtime: 'sim',
  seed: 7,
  verdict: 'pass',
  wallMs: 900,
  blocks: 58,
  transactions: 600,
  checks: [check()],
  problems: [],
  ...fields,
})

export const failed = (fields = {}) => result({ verdict: 'fail', checks: [violated()], ...fields })

export const campaign = (fields = {}) => ({
  consensus: 'qbft',
  seed: 1,
  runs: { pass: 10, fail: 0, inconclusive: 0 },
  unfinished: [],
  searchMs: 5000,
  blocks: 100,
  transactions: 20,
  examined: { agreement: 400 },
  reached: { crashes: { runs: 2, count: 3 }, reorgs: { runs: 1, count: 1, most: 2 } },
  ...fields,
})

export function report(scenarios, fields = {}) {
  const verdict = ['fail', 'inconclusive'].find((each) => scenarios.some((scenario) => scenario.verdict === each))
  return { formatVersion: 1, version: '0.1.0', verdict: verdict ?? 'pass', scenarios, ...fields }
}

export const jsonLines = (rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join('')

/** A run folder with this report, and these files beside it. */
export const runFolder = (content, files = {}) => scratch({ 'report.json': JSON.stringify(content), ...files })()

export const HOSTILE = [
  '<script>globalThis.owned = 1</script><img src=x onerror="globalThis.owned = 1">',
  '</details></pre></svg></title><!-- chainquake: other --> ]]> &amp; "\'',
  '@octocat @acme/team #12 GH-12 :smile: www.example.com http://example.com a@example.com',
  '[a](http://example.com) ![a](x.png) **b** _i_ ~~s~~ $x$ | a \\| b ` `` ``` \\',
  '\n# heading\n```\n::error::boom\r::stop-commands::x',
  '  ::set-output name=a::b ##[error]boom ##vso[task.complete] %0A::warning::x',
  '\u001b[2J\u0007\u0000\u009b\u202e\u2028\ud800\uffff',
  '1. a list',
]

/** A failed run with this text in every place that a user or a node can fill. */
export function hostileRun(text) {
  const violation = { message: text, details: [text], node: text, step: text }
  const scenario = failed({
    name: text,
    file: text,
    folder: 'own',
    runtime: text,
    mutant: text,
    clients: [{ version: text, nodes: [text] }],
    phases: [{ name: text, wallMs: 1 }],
    checks: [
      violated(violation, { name: text, summary: text, unit: text }),
      check({ verdict: 'skipped', reason: text }),
    ],
    problems: [{ verdict: 'fail', ...violation }],
    warnings: [text],
  })
  const history = [
    { type: 'run', formatVersion: 1 },
    { type: 'node', node: text },
    { type: 'step', phase: 'began', step: 'crash', text },
    { type: 'block', block: { number: '0x0', hash: text, parentHash: '0x', transactions: [] } },
    { type: 'commit', node: text, number: 0, hash: text },
  ]
  const comparison = {
    newlyFailing: [{ scenario: text, note: text }],
    newlyInconclusive: [],
    fixed: [],
    vanished: [],
    added: [],
    noLongerChecked: [],
    moved: [],
  }
  const fuzzed = campaign({ consensus: text, isInterrupted: true, reached: { [text]: { runs: 1, count: 1 } } })
  return runFolder(report([scenario], { version: text, campaign: fuzzed, comparison }), {
    'own/scenario.yaml': text.replace(/[\0\ud800]/g, ''),
    'own/history.jsonl': jsonLines(history.map((entry, atMs) => ({ ...entry, atMs }))),
    'own/logs/v0.jsonl': jsonLines([{ atMs: 1, level: 'error', message: text, field: text }]),
  })
}
