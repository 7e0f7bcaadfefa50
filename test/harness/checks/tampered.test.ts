import { beforeAll, describe, expect, it } from 'vitest'
import { z } from 'zod'
import { agreement } from '../../../harness/checks/agreement.ts'
import { defineCheck, runCheck } from '../../../harness/checks/check.ts'
import { durability } from '../../../harness/checks/durability.ts'
import { liveness } from '../../../harness/checks/liveness.ts'
import { noEquivocation } from '../../../harness/checks/no-equivocation.ts'
import { transactions } from '../../../harness/checks/transactions.ts'
import { History } from '../../../harness/history/history.ts'
import { simulate } from '../../simulate.ts'

// One honest run, with its history changed in one way for each test.

const OTHER_HASH = `0x${'ab'.repeat(32)}`
let recorded

beforeAll(async () => {
  const steps = [{ send: { to: '$account1', via: 'v0' } }, { wait: { blocks: 2 } }, { crash: 'v1' }, { restart: 'v1' }]
  recorded = JSON.stringify((await simulate({ network: { followers: 1 }, steps })).history.entries)
})

function judge(check, change = () => {}, options = {}) {
  const entries = JSON.parse(recorded)
  return runCheck(check, new History(change(entries) ?? entries), options)
}

async function expectViolation(check, change, message) {
  const result = await judge(check, change)
  expect(result.verdict).toBe('fail')
  expect(result.violations[0].message).toMatch(message)
}

const set = (find, fields) => (entries) => void Object.assign(find(entries), fields)
const append =
  (...facts) =>
  (entries) => [...entries, ...facts.map((fact) => ({ atMs: entries.at(-1).atMs, ...fact }))]
const event = (node, fields) => ({ type: 'event', node, event: fields })
const lifecycle = (node, change) => ({ type: 'lifecycle', node, change })
const vote = (kind, round, digest, preparedRound) =>
  event('v0', { type: 'vote', kind, height: 99, round, digest, preparedRound })

it.each([agreement, noEquivocation, liveness, durability, transactions])(
  '$name passes the honest run',
  async (check) => {
    expect(await judge(check)).toMatchObject({ verdict: 'pass', examined: expect.toSatisfy((count) => count > 0) })
  },
)

describe('a verdict', () => {
  const verdictOf = (judge, setting) =>
    runCheck(
      defineCheck({ name: 'n', summary: '', unit: 'things', options: z.object({}), judge }),
      new History(),
      setting,
    )

  it('is never a pass with nothing examined', async () => {
    expect(await verdictOf(() => {})).toMatchObject({
      verdict: 'inconclusive',
      reason: 'there were no things to examine',
    })
    expect(await verdictOf((_, findings) => findings.notApplicable('why'))).toMatchObject({
      verdict: 'skipped',
      reason: 'why',
    })
  })

  it('is inconclusive when the check throws, unless it has found a violation', async () => {
    const throwing = (violate) => (_, findings) => {
      findings.examine()
      if (violate) findings.violation('bad')
      throw new Error('oops')
    }
    expect(await verdictOf(throwing(false))).toMatchObject({ verdict: 'inconclusive', reason: 'the check threw: oops' })
    expect((await verdictOf(throwing(true))).verdict).toBe('fail')
  })

  it('is skipped when the scenario turns the check off', async () => {
    expect((await verdictOf((_, findings) => findings.violation('bad'), false)).verdict).toBe('skipped')
  })
})

describe('agreement', () => {
  const fork = set((entries) => entries.findLast(({ type, number }) => type === 'commit' && number === 2), {
    hash: OTHER_HASH,
  })
  const votesAgain = (node) => [
    lifecycle(node, 'wiped'),
    event(node, { type: 'vote', kind: 'prepare', height: 2, round: 0 }),
  ]
  const forkAfterWipes =
    (...nodes) =>
    (entries) =>
      fork(entries) ?? append(...nodes.flatMap(votesAgain))(entries)

  it('fails on two blocks at a height', () => expectViolation(agreement, fork, /committed 0xabab…ab as block 2, where/))

  it('fails on a head that only an event showed', () =>
    expectViolation(agreement, append(event('f0', { type: 'head', number: 1, hash: OTHER_HASH })), /^f0 committed/))

  it('is still demanded when f validators voted again after a wipe', () =>
    expectViolation(agreement, forkAfterWipes('v0'), /block 2/))

  it('cannot be judged when more did', async () => {
    expect(await judge(agreement, forkAfterWipes('v0', 'v1'))).toMatchObject({
      verdict: 'inconclusive',
      reason: expect.stringContaining('voted again after a wipe'),
    })
  })
})

describe('no-equivocation', () => {
  it.each([
    ['two prepares', vote('prepare', 0, '0x01'), vote('prepare', 0, '0x02')],
    ['a commit of another block than the prepare', vote('prepare', 0, '0x01'), vote('commit', 0, '0x02')],
    ['two round changes', vote('round-change', 2, '0x01', 0), vote('round-change', 2, '0x01', 1)],
    ['a round change that hides a commit', vote('commit', 1, '0x01'), vote('round-change', 2, '0x02', 0)],
  ])('fails on %s, with a restart between', (_, first, second) =>
    expectViolation(
      noEquivocation,
      append(first, lifecycle('v0', 'crashed'), second),
      /^v0 signed .* at height 99, after/,
    ),
  )

  it.each([
    ['the same vote sent again', vote('prepare', 0, '0x01'), vote('prepare', 0, '0x01')],
    ['another block in another round', vote('prepare', 0, '0x01'), vote('prepare', 1, '0x02')],
    ['another vote after a wipe', vote('prepare', 0, '0x01'), lifecycle('v0', 'wiped'), vote('prepare', 0, '0x02')],
  ])('allows %s', async (_, ...facts) => expect((await judge(noEquivocation, append(...facts))).verdict).toBe('pass'))
})

describe('durability', () => {
  const recovered = (entries) => entries.findLast(({ event }) => event?.type === 'recovered').event
  const atReportedHeight = (fields) => (entries) => {
    const beforeCrash = entries.slice(
      0,
      entries.findIndex(({ change }) => change === 'crashed'),
    )
    const { number } = beforeCrash.findLast(({ node, event }) => node === 'v1' && event?.type === 'head').event
    Object.assign(recovered(entries), { number, ...fields })
  }
  const reread = (entries) => entries.find(({ type, located }) => type === 'reread' && located > 0)

  it.each([
    [set(recovered, { number: 1 }), /v1 had reported block \d+ .* but restarted at block 1/],
    [atReportedHeight({ hash: OTHER_HASH }), /but restarted at block \d+ \(0xabab…ab\)/],
    [set(reread, { hash: null }), /v1 no longer has block/],
    [set(reread, { receipts: null }), /has no receipts for the 1 transactions/],
    [set(reread, { located: 0 }), /finds only 0 of the 1 transactions/],
    [set(reread, { hasState: false }), /lacks the state/],
  ])('fails on a loss: %#', (change, message) => expectViolation(durability, change, message))

  it('demands nothing of a wiped node', async () => {
    const change = append(lifecycle('v2', 'wiped'), event('v2', { type: 'recovered', number: 0, hash: OTHER_HASH }))
    expect((await judge(durability, change)).verdict).toBe('pass')
  })

  it('does not apply without a restart', async () => {
    const beforeCrash = (entries) =>
      entries.slice(
        0,
        entries.findIndex(({ change }) => change === 'crashed'),
      )
    expect((await judge(durability, beforeCrash)).verdict).toBe('skipped')
  })
})

describe('transactions', () => {
  /** The sender's next transaction is accepted by v2, these things happen, and it is never included. */
  const accepted =
    (fields = {}, ...facts) =>
    (entries) => {
      const submission = {
        ...entries.find(({ type }) => type === 'submission'),
        node: 'v2',
        hash: OTHER_HASH,
        nonce: 1,
        ...fields,
      }
      return entries.toSpliced(
        entries.findIndex(({ phase }) => phase === 'drained'),
        0,
        submission,
        ...facts,
      )
    }
  const gossiped = event('v3', { type: 'pool-added', hash: OTHER_HASH })
  const evicted = (size) => event('v2', { type: 'pool-evicted', hash: OTHER_HASH, size, limit: 10 })

  it.each([
    ['is lost', accepted(), /which v2 accepted, was not included, though v2 held it/],
    ['outlives its first node elsewhere', accepted({}, gossiped, lifecycle('v2', 'crashed')), /though v3 held it/],
    ['is evicted from a pool with room', accepted({}, evicted(3)), /though v2 held it/],
  ])('fails when one %s', (_, change, message) => expectViolation(transactions, change, message))

  it('follows the events of a pool, when an answer arrives after them', async () => {
    const added = event('v2', { type: 'pool-added', hash: OTHER_HASH })
    const answeredAfter =
      (...facts) =>
      (entries) => {
        const changed = accepted({}, ...facts)(entries)
        const index = changed.findIndex(({ hash }) => hash === OTHER_HASH)
        changed.splice(index + facts.length, 0, ...changed.splice(index, 1))
        return changed
      }
    expect((await judge(transactions, answeredAfter(added, evicted(10)))).verdict).toBe('pass')
    await expectViolation(transactions, answeredAfter(added, evicted(10), added), /though v2 held it/)
  })

  it('fails when one is included twice', () =>
    expectViolation(
      transactions,
      (entries) => {
        const blocks = entries.filter(({ type }) => type === 'block').map(({ block }) => block)
        blocks.at(-1).transactions = blocks.flatMap((block) => block.transactions)
      },
      /is in block \d+ and again in block/,
    ))

  it.each([
    ['all of whose holders crashed', accepted({}, gossiped, lifecycle('v2', 'crashed'), lifecycle('v3', 'stopped'))],
    ['that was replaced', accepted({ nonce: 0 })],
    ['behind a gap in the nonces', accepted({ nonce: 2 })],
    ['under the base fee', accepted({ maxFeePerGas: '0x1' })],
    ['that its sender cannot pay', accepted({ cost: `0x${'f'.repeat(60)}` })],
    ['evicted from a full pool', accepted({}, evicted(11))],
    ['that was refused', accepted({ outcome: 'rejected' })],
  ])('excuses one %s', async (_, change) => expect((await judge(transactions, change)).verdict).toBe('pass'))

  it('cannot judge a run that never settled', async () => {
    const change = (entries) => accepted()(entries).filter(({ type }) => type !== 'settle')
    expect((await judge(transactions, change)).verdict).toBe('inconclusive')
  })
})

describe('liveness', () => {
  /** These things happen, and then no block comes for ten minutes. */
  const silence =
    (...facts) =>
    (entries) => [
      ...append(...facts)(entries),
      { type: 'settle', phase: 'gave-up', atMs: entries.at(-1).atMs + 600_000 },
    ]
  const link = (from, to, fault) => ({ type: 'link', from, to, fault })
  const stalledNodes = async (...facts) => (await judge(liveness, silence(...facts))).violations.map(({ node }) => node)
  const v3Down = lifecycle('v3', 'crashed')

  it('fails for each node that is owed a block', async () => {
    await expectViolation(
      liveness,
      silence(),
      /stayed at block \d+ for 6\d\d.*s while a quorum was up and in reach; the bound is 75s/,
    )
    expect(await stalledNodes(v3Down)).toEqual(['v0', 'v1', 'v2', 'f0'])
    const cutOff = ['v0', 'v1', 'v2', 'v3'].map((node) => link(node, 'f0', { cut: true }))
    expect(await stalledNodes(...cutOff)).toEqual(['v0', 'v1', 'v2', 'v3'])
  })

  it.each([
    ['crashed', lifecycle('v2', 'crashed')],
    ['paused', lifecycle('v2', 'paused')],
    ['unheard', link('v2', 'v0', { cut: true })],
    ['losing votes', link('v2', 'v0', { drop: { commit: 0.5 } })],
    ['far away', link('v2', 'v0', { latency: { delayMs: 5000, jitterMs: 0 } })],
    ['on a narrow link', link('v2', 'v0', { bytesPerSecond: 1000 })],
    ['short of CPU', { type: 'limits', node: 'v2', limits: { cpus: 0.1 } }],
    ['still starting', lifecycle('v2', 'started')],
    ['on a wrong clock', { type: 'clock-skew', node: 'v2', skewMs: -5000 }],
    ['on a failing disk', { type: 'disk', node: 'v2', fault: { kind: 'failing' } }],
  ])('demands nothing when one validator is down and another is %s', async (_, fact) => {
    expect(await stalledNodes(v3Down, fact)).toEqual([])
  })

  it('waits for the time that clocks running ahead may have promised', async () => {
    const skewed = (nodes) =>
      [3_600_000, 0].flatMap((skewMs) => nodes.map((node) => ({ type: 'clock-skew', node, skewMs })))
    expect(await stalledNodes(...skewed(['v0', 'v1', 'v2']))).toEqual([])
    expect(await stalledNodes(...skewed(['v0']))).toHaveLength(5)
  })

  it('does not count the time for which the harness was held up', async () => {
    const gap = (durationMs) => (entries) => [
      ...entries,
      { type: 'gap', durationMs, atMs: entries.at(-1).atMs + 600_000 },
    ]
    expect((await judge(liveness, gap(599_000))).verdict).toBe('pass')
    expect((await judge(liveness, gap(5000))).verdict).toBe('fail')
  })

  it('takes a tighter bound from the scenario', async () => {
    expect((await judge(liveness, undefined, { within: 100 })).verdict).toBe('fail')
  })
})
