import { describe, expect, it } from 'vitest'
import { toQuantity, toWord } from '../../../base/hex.ts'
import { runCheck } from '../../../harness/checks/check.ts'
import { rpcConsistency } from '../../../harness/checks/rpc-consistency.ts'
import { History } from '../../../harness/history/history.ts'
import { logDigest } from '../../../harness/history/served-facts.ts'
import { id, lifecycle, settle } from './pos-history.ts'

/** Each block above 0 has one transaction, named as the block, with two logs. */
const PARENTS = { a1: 'a0', a2: 'a1', a3: 'a2', a4: 'a3', b2: 'a1', b3: 'b2' }
const LOG = { address: `0x${'11'.repeat(20)}`, topics: [], data: '0x' }
const txOf = (name) => toWord(1000 + Number.parseInt(name, 16))

const blockFact = ([name, parent]) => ({
  type: 'block',
  node: 'v0',
  block: {
    ...id(name),
    number: toQuantity(id(name).number),
    parentHash: id(parent).hash,
    transactions: [{ hash: txOf(name) }],
  },
  receipts: [{ transactionHash: txOf(name), gasUsed: '0x5', cumulativeGasUsed: '0x5', logs: [LOG, LOG] }],
})
const block = (name) => ({ ...id(name), parentHash: id(PARENTS[name]).hash, transactionCount: 1 })
const added = (name, indexes = [0, 1]) => ({
  block: id(name),
  logs: indexes.map((index) => [index, 0, logDigest(txOf(name), LOG)]),
})
const removed = (name, indexes = [1, 0]) => ({ ...added(name, indexes), isRemoved: true })
const place = (name) => ({ block: id(name), index: 0 })
const receipt = (name) => ({
  ...place(name),
  transactionHash: txOf(name),
  gasUsed: 5,
  cumulativeGasUsed: 5,
  logs: [added(name)],
})
const receipts = (name) => ({ count: 1, kept: [{ position: 0, receipt: receipt(name) }] })

const heads = (before, ...rest) => ({
  before: id(before),
  between: rest.map((name) => id(name).hash),
  after: id(rest.at(-1) ?? before),
})
const reading = (during, ...exchanges) => ({ type: 'served', node: 'v0', heads: during, exchanges })
const filter = (head) => ({ type: 'log-filter', node: 'v0', head: id(head) })
const poll = (...changes) => ({ type: 'log-changes', node: 'v0', changes })
const audit = (during, ...changes) => ({ ...poll(...changes), heads: during })

async function judge(...facts) {
  const opening = [{ type: 'node', node: 'v0' }, lifecycle('v0', 'started'), { type: 'ready', node: 'v0' }]
  const all = [...opening, ...Object.entries(PARENTS).map(blockFact), ...facts]
  const { verdict, violations, reason } = await runCheck(
    rpcConsistency,
    new History(all.map((fact) => ({ atMs: 0, ...fact }))),
  )
  return `${verdict}: ${violations[0]?.message ?? reason}`
}

describe('the rpc-consistency check', () => {
  it('passes right answers, and whatever a node keeps or forgets of an abandoned block', async () => {
    const exchanges = [
      { subject: 'block by number', number: 2, result: block('b2') },
      { subject: 'block by number', number: 3, result: null },
      { subject: 'block by hash', block: id('a2'), result: block('a2') },
      { subject: 'block by hash', block: id('a3'), result: null },
      { subject: 'receipts by number', number: 2, result: receipts('b2') },
      { subject: 'transaction', hash: txOf('b2'), result: place('b2') },
      { subject: 'transaction', hash: txOf('a2'), result: null },
      { subject: 'receipt', hash: txOf('b2'), result: receipt('b2') },
      { subject: 'logs by range', from: 1, to: 2, result: [added('a1'), added('b2')] },
      { subject: 'logs by range', from: 1, to: 2, address: '0x22', result: [] },
      { subject: 'logs by range', from: 3, to: 4, refusal: { code: -32602, message: 'beyond the head' } },
      { subject: 'logs by hash', block: id('a2'), result: [added('a2')] },
      { subject: 'logs by hash', block: id('a3'), result: [] },
      {
        subject: 'receipt',
        hash: txOf('a1'),
        refusal: { code: -32000, message: 'transaction indexing is in progress' },
      },
    ]
    expect(await judge(reading(heads('b2'), ...exchanges))).toMatch(/^pass/)
  })

  it.each([
    [
      { subject: 'block by number', number: 2, result: block('a2') },
      /block 2 \(0x0000…a2\), where its chain has 0x0000…b2/,
    ],
    [{ subject: 'block by number', number: 3, result: block('a3') }, /above its head/],
    [{ subject: 'block by number', number: 1, result: null }, /nothing, though/],
    [{ subject: 'block by hash', block: id('a2'), result: block('b2') }, /answers with block 2 \(0x0000…b2/],
    [{ subject: 'block by hash', block: id('b2'), result: { ...block('b2'), transactionCount: 0 } }, /0 transactions/],
    [{ subject: 'receipts by number', number: 2, result: receipts('a2') }, /those of block 2 \(0x0000…a2/],
    [{ subject: 'receipts by number', number: 2, result: { count: 0, kept: [] } }, /0 receipts for 1/],
    [{ subject: 'transaction', hash: txOf('a2'), result: place('a2') }, /a place in block 2 \(0x0000…a2/],
    [{ subject: 'transaction', hash: txOf('b2'), result: { ...place('b2'), index: 1 } }, /the index 1/],
    [{ subject: 'receipt', hash: txOf('b2'), result: { ...receipt('b2'), cumulativeGasUsed: 10 } }, /GasUsed 10/],
    [{ subject: 'receipt', hash: txOf('b2'), result: { ...receipt('b2'), logs: [added('b2', [2, 3])] } }, /logIndex 2/],
    [{ subject: 'logs by range', from: 1, to: 2, result: [added('a1'), added('a2')] }, /logs of block 2 \(0x0000…a2/],
    [{ subject: 'logs by range', from: 1, to: 2, result: [added('a1')] }, /0 logs of block 2/],
    [{ subject: 'logs by range', from: 1, to: 2, result: [added('b2'), added('a1')] }, /out of order/],
    [{ subject: 'logs by hash', block: id('a2'), result: [added('b2')] }, /in place of/],
    [{ subject: 'logs by hash', block: id('b2'), result: [{ ...added('a2'), block: id('b2') }] }, /another content/],
    [{ subject: 'logs by hash', block: id('b2'), result: [removed('b2', [0, 1])] }, /marked as removed/],
    [{ subject: 'logs by hash', block: id('b2'), refusal: { code: -32603, message: 'lost' } }, /an error: lost/],
  ])('fails a wrong answer (%#)', async (exchange, fault) => {
    const verdict = await judge(reading(heads('b2'), exchange))
    expect(verdict).toMatch(/^fail: v0, asked for/)
    expect(verdict).toMatch(fault)
  })

  it('allows for a chain that grows during a reading, and still sees what is stale', async () => {
    const third = (result) => judge(reading(heads('b2', 'b3'), { subject: 'block by number', number: 3, result }))
    expect(await third(null)).toMatch(/^pass/)
    expect(await third(block('b3'))).toMatch(/^pass/)
    expect(await third(block('a3'))).toMatch(/^fail/)
  })

  it.each([
    ['to another branch', heads('a3', 'b2')],
    ['away and back', heads('b2', 'a2', 'a3', 'b2')],
    ['down and back', heads('b2', 'b2')],
    ['to a block that was not recorded', heads('b2', 'c3')],
  ])('judges nothing that was read while the head moved %s', async (_, during) => {
    const stale = { subject: 'block by number', number: 2, result: block('a2') }
    expect(await judge(reading(during, stale), settle('converged'))).toMatch(/^inconclusive/)
  })

  it('is no pass unless each running node was read at the end', async () => {
    const last = { ...reading(heads('a2'), { subject: 'block by number', number: 3, result: null }), isLast: true }
    const subscriber = [filter('a2'), { ...audit(heads('a2')), isLast: true }]
    expect(await judge(last, ...subscriber, settle('converged'))).toMatch(/^pass/)
    expect(await judge(...subscriber, settle('converged'))).toMatch(/^inconclusive: v0's chain could not be read/)
    expect(await judge(last, settle('converged'))).toMatch(/^inconclusive: v0's log filter could not be read/)
    expect(await judge({ ...last, exchanges: [] }, ...subscriber, settle('converged'))).toMatch(
      /^inconclusive: v0's chain could not be read at the end: it gave no answer twice alike/,
    )
  })

  describe('of a subscriber', () => {
    const onA3 = [filter('a1'), poll(added('a2'), added('a3'))]

    it.each([
      ['removals newest first', [...onA3, audit(heads('b2'), removed('a3'), removed('a2'), added('b2'))]],
      ['removals oldest first', [...onA3, audit(heads('b2'), removed('a2', [0, 1]), removed('a3'), added('b2'))]],
      ['a block in two polls', [filter('a1'), poll(added('a2', [0])), audit(heads('a2'), added('a2', [1]))]],
      [
        'a branch that returns',
        [...onA3, poll(removed('a3'), removed('a2'), added('b2'), removed('b2')), audit(heads('a2'), added('a2'))],
      ],
      [
        'the removal of what it never had',
        [filter('a3'), audit(heads('b2'), removed('a3'), removed('a2'), added('b2'))],
      ],
      [
        'news that comes late',
        [...onA3, audit(heads('b2')), audit(heads('b2'), removed('a3'), removed('a2'), added('b2'))],
      ],
      ['a new filter after a restart', [...onA3, filter('b2'), audit(heads('b3'), added('b3'))]],
      ['a poll that raced', [...onA3, audit(heads('a3', 'b2'))]],
    ])('passes %s', async (_, facts) => {
      expect(await judge(...facts)).toMatch(/^pass/)
    })

    it.each([
      ['no removal', [audit(heads('a2'))], /never told that 2 logs of block 3/],
      ['half a removal', [audit(heads('a2'), removed('a3', [1]))], /never told that one log/],
      ['removals after additions', [poll(added('b2'), removed('a3'), removed('a2'))], /before those of block 3/],
      ['a block left out', [poll(removed('a3'), removed('a2'), added('b3'))], /0 logs of block 2/],
      ['no news at all', [audit(heads('a4'))], /0 logs of block 4/],
      ['logs that come twice', [audit(heads('a3'), added('a3'))], /4 logs of block 3/],
      ['the removal of logs that stay', [audit(heads('a3'), removed('a2'))], /0 logs of block 2/],
    ])('fails %s', async (_, facts, fault) => {
      const verdict = await judge(...onA3, ...facts)
      expect(verdict).toMatch(/^fail: a subscriber to v0's logs/)
      expect(verdict).toMatch(fault)
    })
  })
})

describe('a reorg between the making of a filter and the reading of its start', () => {
  const leaving = [added('a3'), removed('a3'), removed('a2'), added('b2')]
  const ending = [reading(heads('b2')), { ...audit(heads('b2')), isLast: true }]

  it('is no fault, though the logs of the old branch came only from its tip', async () => {
    expect(await judge(filter('b2'), poll(...leaving), ...ending)).toMatch(/^pass/)
  })

  it('excuses no gap above the start, in a later poll, or in logs that stay', async () => {
    const gap = /^fail: .* is left with 0 logs of block 2/
    expect(await judge(filter('a1'), poll(...leaving), ...ending)).toMatch(gap)
    expect(await judge(filter('b2'), audit(heads('b2')), poll(...leaving), ...ending)).toMatch(gap)
    expect(await judge(filter('b2'), poll(added('a3')), ...ending)).toMatch(gap)
  })
})
