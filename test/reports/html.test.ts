import { expect, it } from 'vitest'
import { History } from '../../harness/history/history.ts'
import { stretchesOf } from '../../reports/html/block-tree.ts'
import { chartsOf } from '../../reports/html/charts.ts'
import { renderHtml } from '../../reports/html/html.ts'
import { mergeRuns } from '../../reports/record/merge.ts'
import { failed, report, runFolder, violated } from './runs.ts'

const block = (hash, parentHash, atMs = 0, count = 0) => ({
  type: 'block',
  atMs,
  block: { number: hash.slice(1), hash, parentHash, transactions: new Array(count).fill({}) },
})
const nodes = ['v0', 'v1'].map((node) => ({ type: 'node', atMs: 0, node }))

it('draws heights, rounds, downtime, faults, violations and lag where they happened', () => {
  const history = new History([
    ...nodes,
    { type: 'step', atMs: 1000, phase: 'began', step: 'crash', text: 'crash: v1' },
    { type: 'lifecycle', atMs: 1000, node: 'v1', change: 'crashed' },
    { type: 'step', atMs: 1000, phase: 'began', step: 'wait', text: 'wait: 2s' },
    { type: 'step', atMs: 1000, phase: 'began', step: 'deploy', text: 'deploy: { artifact: a.json }' },
    { type: 'event', atMs: 1500, node: 'v0', event: { type: 'round', round: 1 } },
    block('a1', 'a0', 2000, 12),
    { type: 'commit', atMs: 2000, node: 'v0', number: 1 },
    { type: 'lifecycle', atMs: 3000, node: 'v1', change: 'started' },
    { type: 'link', atMs: 4000, from: 'v0', to: 'v1', fault: { cut: true } },
    { type: 'commit', atMs: 6000, node: 'v1', number: 1 },
  ])
  const { lanes, marks, lag, throughput } = chartsOf(
    history,
    failed({ checks: [violated({ node: 'v0', block: 1, atMs: undefined })] }),
  )
  expect(lanes).toEqual([
    {
      node: 'v0',
      height: [
        [0, 2],
        [0, 1],
      ],
      round: [
        [0, 1.5],
        [0, 1],
      ],
      spans: [{ from: 4, to: 6, kind: 'fault', text: 'to v1: cut' }],
    },
    {
      node: 'v1',
      height: [
        [0, 6],
        [0, 1],
      ],
      round: [[0], [0]],
      spans: [{ from: 1, to: 3, kind: 'down', text: 'crashed' }],
    },
  ])
  expect(marks).toMatchObject([
    { at: 1, kind: 'fault', text: 'crash: v1' },
    { at: 2, kind: 'violation', node: 'v0' },
  ])
  expect([0, 2.5, 4, 6].map((at) => lag[2][lag[0].indexOf(at)])).toEqual([0, null, 1, 0])
  expect(throughput).toEqual([[0], [2]])
})

it('shades a node while its RPC has a fault', () => {
  const history = new History([
    ...nodes,
    { type: 'rpc-fault', atMs: 1000, node: 'v0', fault: { kind: 'stale' } },
    { type: 'rpc-fault', atMs: 3000, node: 'v0', fault: null },
    { type: 'commit', atMs: 4000, node: 'v0', number: 1 },
  ])
  expect(chartsOf(history, failed()).lanes[0].spans).toEqual([{ from: 1, to: 3, kind: 'fault', text: 'RPC: stale' }])
})

it('folds the blocks between branchings, and puts abandoned ones below', () => {
  const links = ['a0 -', 'a1 a0', 'a2 a1', 'b2 a1', 'b3 b2', 'c2 a1', 'a3 a2', 'a4 a3', 'a5 a4', 'a6 a5']
  const history = new History(links.map((link) => block(...link.split(' '))))
  const drawn = stretchesOf(history, new Set([5])).map(
    ({ from, hash, column, row }) => `${from}-${hash} at ${column},${row}`,
  )
  expect(drawn).toEqual(['0-a1 at 0,0', '2-a4 at 1,0', '2-b3 at 1,1', '2-c2 at 1,2', '5-a5 at 2,0', '6-a6 at 3,0'])
})

it('still explains a failure whose history is damaged', async () => {
  const html = await renderHtml(
    mergeRuns([runFolder(report([failed({ folder: 'own' })]), { 'own/history.jsonl': '{"ty' })]),
  )
  expect(html).toContain('v2 committed another block')
  expect(html).toMatch(/There is no timeline: .*history.jsonl:1/)
})
