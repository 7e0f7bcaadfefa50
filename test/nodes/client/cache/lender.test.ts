import { expect, it } from 'vitest'
import { toWord } from '../../../../base/hex.ts'
import { createLender } from '../../../../nodes/client/cache/lender.ts'
import { addressOf, changesOf, plainState, readOut } from './plain-state.ts'

const GENESIS = plainState().after(changesOf({ 0: { code: 2, slots: { 0: 7, 1: 8 } }, 1: { nonce: 1 } }))

/** Tasks take a turn only when the test says so. */
function setUp(limits = undefined) {
  const [events, logs, waiting] = [[], [], []]
  const host = {
    yield: () => new Promise((resolve) => waiting.push(resolve)),
    spawn: (task) => void task(),
    emit: (event) => events.push(event),
    log: (level, message, fields) => logs.push({ level, message, ...fields }),
  }
  const lender = createLender({ host, limits })
  return {
    lender,
    logs,
    events,
    last: (type) => events.findLast((event) => event.type === type),
    lend: (id, parentId, run, ...tasks) =>
      lender.lend({ number: id, hash: toWord(id), parentHash: toWord(parentId), tasks }, async (lease) => run(lease)),
    async turn() {
      for (const resume of waiting.splice(0)) resume()
      await new Promise(setImmediate)
    },
  }
}

const unreadable = new Proxy({}, { get: (_, name) => () => expect.fail(`${String(name)} went past the cache`) })

it('serves a child what its parent read and wrote', async () => {
  const { lend, last } = setUp()
  const changes = changesOf({ 1: { nonce: 2, code: 1 }, 2: null })
  await lend(1, 0, (lease) => {
    for (const index of [0, 1]) readOut(lease.wrapView(GENESIS), index)
    lease.advance(changes)
  })
  expect(last('cache-payload-ended')).toMatchObject({ hits: 0, misses: 7, changed: 3 })
  const read = (view) => [readOut(view, 0), readOut(view, 1), readOut(view, 2, 0)]
  expect(await lend(2, 1, (lease) => read(lease.wrapView(unreadable)))).toEqual(read(GENESIS.after(changes)))
  expect(last('cache-payload-ended')).toMatchObject({ hits: 9, misses: 0 })
})

it.each([
  ['has succeeded', () => {}],
  ['has failed', () => Promise.reject(new Error('invalid'))],
])('gives a fresh cache while a task outlives a payload that %s', async (_, run) => {
  const { lend, last, turn, events } = setUp()
  let turns = 0
  await lend(1, 0, run, (throughCache) => readOut(throughCache(GENESIS), turns++) && true).catch(() => {})
  expect(last('cache-released')).toBeUndefined()
  await lend(2, 0, () => {})
  expect(last('cache-leased')).toMatchObject({ wanted: 1, cache: 2 })

  await turn()
  await turn()
  expect(turns).toBe(1)
  expect(events.slice(-3)).toEqual([
    { type: 'cache-write', lease: 1, task: 1, entries: 4 },
    { type: 'cache-task-ended', lease: 1, task: 1 },
    { type: 'cache-released', lease: 1 },
  ])
})

it('lets no late task bring back what the payload has changed', async () => {
  const { lend, turn } = setUp()
  const changes = changesOf({ 0: { cleared: true, slots: { 1: 9 } }, 1: { nonce: 2 } })
  const read = (view) => [readOut(view, 0), readOut(view, 1)]
  await lend(
    1,
    0,
    (lease) => lease.advance(changes),
    (throughCache) => !read(throughCache(GENESIS)),
  )
  await turn()
  const child = GENESIS.after(changes)
  expect(await lend(2, 1, (lease) => read(lease.wrapView(child)))).toEqual(read(child))
})

it('ends a task whose state has gone, and its lease', async () => {
  const { lend, turn, last, logs } = setUp()
  const gone = {
    account() {
      throw new Error('the state is gone')
    },
  }
  await lend(
    1,
    0,
    () => {},
    (throughCache) => throughCache(gone).account(addressOf(0)),
  )
  await turn()
  expect(logs).toMatchObject([{ level: 'debug', reason: 'the state is gone' }])
  expect(last('cache-released')).toMatchObject({ lease: 1 })
})

it('refuses a lease that is kept past its payload', async () => {
  const [lease, view] = await setUp().lend(1, 0, (lease) => [lease, lease.wrapView(GENESIS)])
  expect(() => lease.advance(changesOf({}))).toThrow('used after its payload')
  expect(() => view.account(addressOf(0))).toThrow('used after its payload')
})

it('stays in its limits, and reports its peaks', async () => {
  const { lend, lender } = setUp({ accounts: 5, slots: 7, codeBytes: 10 })
  const accounts = Array.from({ length: 20 }, (_, index) => ({ code: 20 - index, slots: { 0: 1 } }))
  const state = plainState().after(changesOf(accounts))
  await lend(1, 0, (lease) => accounts.map((_, index) => readOut(lease.wrapView(state), index)))
  await lend(2, 0, () => {})
  expect(lender.usage().map(({ size, limit }) => [size, limit])).toEqual([
    [5, 5],
    [7, 7],
    [10, 10],
  ])
})
