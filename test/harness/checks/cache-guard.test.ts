import { expect, it } from 'vitest'
import { cacheGuard } from '../../../harness/checks/cache-guard.ts'
import { runCheck } from '../../../harness/checks/check.ts'
import { History } from '../../../harness/history/history.ts'
import { nodeEvent } from '../../../nodes/adapters/events.ts'

const hashOf = (byte) => `0x${byte.repeat(32)}`
/** Through the adapter's schema, as from a live node. */
const event = (type, fields, node = 'v2') => ({
  type: 'event',
  node,
  atMs: 0,
  event: nodeEvent.parse({ type, ...fields }),
})
const leased = (lease, { node = undefined, ...fields } = {}) => {
  const block = { number: 42, hash: hashOf(`a${lease}`), parentHash: hashOf('41') }
  return event('cache-leased', { lease, cache: 1, wanted: 1, tasks: [], ...block, ...fields }, node)
}
const ended = (lease, hits = 0, misses = 0) => event('cache-payload-ended', { lease, hits, misses, changed: 1 })
const released = (lease) => event('cache-released', { lease })
const WITH_TASK = leased(1, { tasks: [8] })
const WRITE = event('cache-write', { lease: 1, task: 8, entries: 3 })
const TASK_ENDED = event('cache-task-ended', { lease: 1, task: 8 })
const lifecycle = (change) => ({ type: 'lifecycle', node: 'v2', atMs: 0, change })
const judge = (entries) => runCheck(cacheGuard, new History(entries))

it.each([
  ['a task that outlives its payload', [WITH_TASK, ended(1), WRITE, TASK_ENDED, released(1), leased(2)]],
  ['the same cache number on another node', [leased(1), leased(1, { node: 'v0' })]],
  ['a lease that a crash cut short', [WITH_TASK, lifecycle('crashed'), lifecycle('started'), leased(1)]],
  ['a write by a node that is stopping', [WITH_TASK, lifecycle('stopped'), WRITE]],
])('passes %s', async (_, entries) => {
  expect(await judge(entries)).toMatchObject({ verdict: 'pass', figures: [{ name: 'contended moments', value: 0 }] })
})

it.each([
  [[leased(1), leased(2)], /while payload 0xa1a1…a1 was still executing on it$/],
  [[leased(1), ended(1), leased(2)], /while payload 0xa1a1…a1 still held it$/],
  [
    [WITH_TASK, ended(1), released(1), leased(2)],
    'v2 lent the cache of block 41 (0x4141…41) to payload 0xa2a2…a2 while prewarm task 8 of payload 0xa1a1…a1 was still writing to it',
  ],
  [[WITH_TASK, ended(1), released(1), WRITE], 'and then prewarm task 8 wrote 3 entries to the cache of block 41'],
  [[WITH_TASK, ended(1), released(1), TASK_ENDED], 'and then prewarm task 8 went on using'],
  [[leased(1), released(1), ended(1)], 'and then the payload went on using'],
  [[WITH_TASK, TASK_ENDED, WRITE], 'prewarm task 8 of v2 wrote 3 entries to a cache that it had no lease on'],
  [[WITH_TASK, lifecycle('started'), WRITE], 'had no lease on'],
])('fails, case %#', async (entries, message) => {
  const { verdict, violations } = await judge(entries)
  expect(verdict).toBe('fail')
  expect(violations[0].message).toMatch(message)
})

it('counts contended moments, and gives the hit rate', async () => {
  const { verdict, figures } = await judge([leased(1), leased(2, { cache: 2 }), ended(1, 1, 0), ended(2, 1, 1)])
  expect(verdict).toBe('pass')
  expect(figures).toEqual([
    { name: 'contended moments', value: 1 },
    { name: 'hit rate', value: 66.7, unit: '%' },
  ])
})

it('cannot judge a lease whose beginning is missing', async () => {
  expect((await judge([leased(1), ended(2)])).verdict).toBe('inconclusive')
})

it('is skipped for a client without such events', async () => {
  expect(await judge([])).toMatchObject({
    verdict: 'skipped',
    reason: 'no node reported a lease of an execution cache',
  })
})
