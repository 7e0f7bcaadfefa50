import { expect, it } from 'vitest'
import { History } from '../../../harness/history/history.ts'
import { percentilesOf, performanceOf } from '../../../harness/history/performance.ts'

const block = (atMs, number, hashes) => ({
  type: 'block',
  atMs,
  block: { number, hash: `b${number}`, parentHash: `b${number - 1}`, transactions: hashes.map((hash) => ({ hash })) },
})
const commit = (atMs, node, number) => ({ type: 'commit', atMs, node, number, hash: `b${number}` })
const sent = (atMs, hash, outcome = 'accepted') => ({ type: 'submission', atMs, hash, outcome })

it('takes percentiles by nearest rank', () => {
  expect(percentilesOf(Array.from({ length: 200 }, (_, index) => 200 - index))).toEqual({
    count: 200,
    p50: 100,
    p95: 190,
    p99: 198,
  })
  expect(percentilesOf([])).toBeUndefined()
})

it('counts from the first offer that was not refused to the first node with the block', () => {
  const entries = [
    sent(0, 'a', 'rejected'),
    sent(100, 'a'),
    sent(300, 'a'),
    sent(400, 'b'),
    sent(450, 'lost'),
    block(600, 1, ['a', 'b']),
    commit(600, 'v0', 1),
  ]
  expect(performanceOf(new History(entries))).toEqual({
    transactionsPerSecond: 4,
    inclusionMs: { count: 2, p50: 200, p95: 500, p99: 500 },
  })
})

it("prefers a node's own word on a block's arrival, and leaves out a node that was down", () => {
  const entries = [
    { type: 'lifecycle', atMs: 1, node: 'v2', change: 'crashed' },
    commit(100, 'v0', 1),
    { type: 'event', atMs: 130, node: 'v1', event: { type: 'head', hash: 'b1' } },
    commit(190, 'v1', 1),
    { type: 'ready', atMs: 5000, node: 'v2' },
    commit(5100, 'v2', 1),
  ]
  expect(performanceOf(new History(entries)).propagationMs).toEqual({ count: 1, p50: 30, p95: 30, p99: 30 })
})
