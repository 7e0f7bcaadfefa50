import { describe, expect, it } from 'vitest'
import { ZERO_ADDRESS, ZERO_HASH } from '../../../../base/hex.ts'
import { createCore } from '../../../../nodes/client/qbft/core/core.ts'
import { decodeExtraData } from '../../../../nodes/client/qbft/extra-data.ts'
import { blockHashOf } from '../../../../nodes/client/qbft/hashes.ts'
import { flawOf } from '../../../../nodes/client/qbft/justification.ts'
import { createRoundTiming } from '../../../../nodes/client/qbft/round-timing.ts'
import { addresses, at, blockBy, certificateOf, committeeOf, justifiedProposal, OUTSIDER, V } from './test-committee.ts'

const timing = createRoundTiming({ requestTimeoutMs: 1000, requestTimeoutMsMax: 8000 })

function line(action) {
  if (action.type === 'send') return `send ${action.message.kind} ${action.message.round}`
  if (action.type === 'persist') return `persist ${Object.keys(action.changes).join(' ')}`
  if (action.type === 'start-round-timer') return `timer ${action.delayMs}`
  return 'round' in action ? `${action.type} ${action.round}` : action.type
}

/** Each call gives the actions that followed, a line each, without those for the re-send timer. */
function validator(index, { count = 4, remembered = {} } = {}) {
  const core = createCore({
    height: 1,
    parentCoinbase: ZERO_ADDRESS,
    committee: committeeOf(count),
    signer: V[index],
    timing,
  })
  const actions = []
  const handle = (event) => {
    const next = core.handle(event)
    actions.push(...next)
    return next.filter(({ type }) => type !== 'start-resend-timer').map(line)
  }
  const hear = (...messages) => messages.flatMap((message) => handle({ type: 'message', message }))
  return {
    handle,
    hear,
    actions,
    status: core.status,
    started: handle({ type: 'started', remembered }),
    accept: (proposal) => [...hear(proposal), ...handle({ type: 'validated', proposal })],
    expire: () => handle({ type: 'round-expired', round: core.round() }),
    sent: (kind) => actions.findLast((action) => action.message?.kind === kind).message,
    persisted: () => Object.assign({}, ...actions.map(({ changes }) => changes)),
  }
}

const proposal = V[0].proposal(at(0), blockBy(V[0]))
const prepares = (indexes, { round, digest } = proposal) => indexes.map((index) => V[index].prepare(at(round), digest))
const commits = (indexes, { round, digest } = proposal) => indexes.map((index) => V[index].commit(at(round), digest))
const asks = (indexes, round) => indexes.map((index) => V[index].roundChange(at(round)))
const ACCEPTS = (round) => ['persist proposal prepare', `send prepare ${round}`]
const COMMITS = (round) => ['persist certificate commit', `send commit ${round}`]
const ENTERS = (round) => [`enter-round ${round}`, 'persist roundChange witnesses', `send round-change ${round}`]

describe('round 0', () => {
  it('has the proposer build when the block is due, and persist before it sends', () => {
    const node = validator(0)
    expect(node.started).toEqual(['enter-round 0'])
    expect(node.handle({ type: 'block-due' })).toEqual(['timer 1000', 'build 0'])
    expect(node.handle({ type: 'built', round: 0, block: proposal.block })).toEqual([
      'persist proposal prepare',
      'send proposal 0',
      'send prepare 0',
    ])
    expect(node.handle({ type: 'built', round: 0, block: blockBy(V[0], 0, { timestamp: 101n }) })).toEqual([])
  })

  it('goes from the proposal to a sealed block', () => {
    const node = validator(1)
    expect(node.accept(proposal)).toEqual(['validate', ...ACCEPTS(0), 'timer 1000'])
    expect(node.hear(...prepares([0]))).toEqual([])
    expect(node.hear(...prepares([2]))).toEqual(COMMITS(0))
    expect(node.hear(...prepares([3]), ...commits([3]))).toEqual([])
    expect(node.hear(...commits([0]))).toEqual(['import'])
    const { header } = node.actions.at(-1).block
    expect(decodeExtraData(header.extraData).seals).toEqual(commits([1, 3, 0]).map(({ seal }) => seal))
    expect(node.hear(...commits([2]))).toEqual([])
  })

  it('decides alone in a network of one', () => {
    const node = validator(0, { count: 1 })
    node.handle({ type: 'block-due' })
    expect(node.handle({ type: 'built', round: 0, block: proposal.block }).slice(-3)).toEqual([...COMMITS(0), 'import'])
  })

  it('does not count its own commit before it is prepared, but decides on a quorum of others', () => {
    const node = validator(1)
    node.accept(proposal)
    expect(node.hear(...commits([0, 2, 1]))).toEqual([])
    expect(node.hear(...commits([3]))).toEqual(['import'])
  })

  it('keeps the votes that come before the proposal is validated', () => {
    const node = validator(1)
    expect(node.hear(...prepares([0, 2]), ...commits([0, 2]), proposal)).toEqual(['validate'])
    expect(node.handle({ type: 'validated', proposal }).slice(-3)).toEqual([...COMMITS(0), 'import'])
  })

  it('needs four of six, where 2f+1 would be three', () => {
    const node = validator(1, { count: 6 })
    node.accept(proposal)
    expect(node.hear(...prepares([0, 2]))).toEqual([])
    expect(node.hear(...prepares([3]))).toEqual(COMMITS(0))
  })

  it('takes only the first proposal, and only from the proposer', () => {
    const node = validator(1)
    expect(node.hear(V[2].proposal(at(0), blockBy(V[2])))).toEqual([])
    node.accept(proposal)
    expect(node.accept(V[0].proposal(at(0), blockBy(V[0], 0, { timestamp: 101n })))).toEqual([])
    expect(node.accept(proposal)).toEqual([])
  })

  it.each([
    ['a repeat', prepares([0])],
    ['an outsider', [OUTSIDER.prepare(at(0), proposal.digest)]],
    ['another height', [V[2].prepare(at(0, 2), proposal.digest)]],
    ['another round', [V[2].prepare(at(1), proposal.digest)]],
    ["an author's second vote", [V[2].prepare(at(0), ZERO_HASH), ...prepares([2])]],
  ])('does not count %s', (_, votes) => {
    const node = validator(1)
    node.accept(proposal)
    expect(node.hear(...prepares([0]), ...votes)).toEqual([])
  })

  it('reports whom it has heard', () => {
    const node = validator(1)
    node.accept(proposal)
    node.hear(...prepares([3]), ...commits([2]), ...asks([0], 4))
    expect(node.status()).toEqual({
      height: 1,
      round: 0,
      validators: addresses(V.slice(0, 4)),
      proposer: V[0].address,
      hasProposal: true,
      prepares: addresses([V[1], V[3]]),
      commits: [V[2].address],
      roundChanges: [V[0].address],
    })
  })
})

describe('round changes', () => {
  it('waits in a later round, re-sending, until a quorum has asked for it or a later one', () => {
    const node = validator(3)
    expect(node.expire()).toEqual(ENTERS(1))
    expect(node.hear(...asks([0], 1))).toEqual([])
    expect(node.handle({ type: 'resend-due' })).toEqual(['send round-change 1'])
    expect(node.actions.at(-1)).toEqual({ type: 'start-resend-timer', delayMs: 1000 })
    expect(node.hear(...asks([2], 9))).toEqual(['timer 2000'])
  })

  it('ignores the timer and the results of a round that is over', () => {
    const proposer = validator(0)
    proposer.handle({ type: 'block-due' })
    proposer.expire()
    expect(proposer.handle({ type: 'built', round: 0, block: proposal.block })).toEqual([])
    expect(proposer.handle({ type: 'round-expired', round: 0 })).toEqual([])
    const node = validator(2)
    node.hear(proposal)
    node.expire()
    expect(node.handle({ type: 'validated', proposal })).toEqual([])
    expect(node.accept(proposal)).toEqual([])
  })

  it('skips to the highest round that f+1 have reached, and not for f', () => {
    const node = validator(3, { count: 7 })
    expect(node.hear(...asks([0], 50), ...asks([1], 2000), ...asks([1], 1))).toEqual([])
    expect(node.hear(...asks([2], 6))).toEqual(ENTERS(6))
    expect(node.hear(...asks([2], 1500))).toEqual(ENTERS(50))
  })

  it('goes on past round 1000, with the timer at its cap', () => {
    const node = validator(0)
    expect(node.hear(...asks([2, 3], 1001))).toEqual([...ENTERS(1001), 'timer 8000'])
    expect(node.accept(justifiedProposal(1001))).toEqual(['validate', ...ACCEPTS(1001)])
  })

  it("follows a justified proposal to its round, and uses that round's early votes", () => {
    const node = validator(0)
    const later = justifiedProposal(2)
    node.hear(...prepares([1, 2], later))
    expect(node.hear(later)).toEqual([...ENTERS(2), 'validate', 'timer 4000'])
    expect(node.handle({ type: 'validated', proposal: later })).toEqual([...ACCEPTS(2), ...COMMITS(2)])
  })

  it('does not follow an unjustified proposal, or count a forged round change', () => {
    const node = validator(0)
    expect(node.hear(justifiedProposal(2, V.slice(1, 3)))).toEqual([])
    const thin = certificateOf(proposal.block, 0, V.slice(0, 2))
    expect(node.hear(V[1].roundChange(at(1), thin), ...asks([2], 1))).toEqual([])
  })

  it("keeps an author's flood of later votes from touching the current round", () => {
    const node = validator(1)
    node.hear(...prepares([0, 2]), ...[1, 2, 3, 4].map((round) => V[0].prepare(at(round), ZERO_HASH)))
    expect(node.accept(proposal).slice(-2)).toEqual(COMMITS(0))
  })

  it('carries its certificate through rounds that prepare nothing', () => {
    const node = validator(3)
    node.accept(proposal)
    node.hear(...prepares([0, 1]))
    node.expire()
    node.accept(justifiedProposal(1, V.slice(0, 3)))
    node.expire()
    expect(node.sent('round-change')).toMatchObject({ round: 2, prepared: { round: 0, digest: proposal.digest } })
    expect(flawOf(node.sent('round-change'), committeeOf(4))).toBeUndefined()
  })

  it('builds a new block when nobody is prepared, on a quorum for exactly its round', () => {
    const node = validator(1)
    expect(node.hear(...asks([0], 1), ...asks([2], 2))).toEqual([...ENTERS(1), 'timer 2000'])
    expect(node.hear(...asks([3], 1))).toEqual(['build 1'])
    node.handle({ type: 'built', round: 1, block: blockBy(V[1], 1) })
    expect(flawOf(node.sent('proposal'), committeeOf(4))).toBeUndefined()
  })

  it('proposes the highest prepared block again, under the same hash', () => {
    const node = validator(2)
    const highest = certificateOf(blockBy(V[1]), 1)
    const lines = node.hear(V[0].roundChange(at(2), certificateOf(proposal.block, 0)), V[3].roundChange(at(2), highest))
    expect(lines.slice(-3)).toEqual(['persist proposal prepare', 'send proposal 2', 'send prepare 2'])
    expect(blockHashOf(node.sent('proposal').block.header)).toBe(blockHashOf(highest.block.header))
    expect(flawOf(node.sent('proposal'), committeeOf(4))).toBeUndefined()
  })

  it.each([
    ['round changes', (node) => node.hear(...asks([2, 3], 41))],
    ['a proposal', (node) => node.hear(justifiedProposal(41))],
  ])('passes on the %s that took it to a high round, so that a newcomer skips there', (_, climb) => {
    const before = validator(0)
    climb(before)
    const restarted = validator(0, { remembered: before.persisted() })
    const newcomer = validator(2)
    newcomer.hear(...restarted.actions.flatMap(({ message }) => message ?? []))
    expect(newcomer.status().round).toBe(41)
  })
})

describe('the empty-block period', () => {
  it('runs no timer while idle, and joins the first validator that asks for a round change', () => {
    const node = validator(0)
    expect(node.handle({ type: 'idle' })).toEqual([])
    expect(node.hear(...asks([3], 700))).toEqual(ENTERS(1))
  })

  it('is not moved by one validator before the block period is over, or once it has a proposal', () => {
    const early = validator(2)
    expect(early.hear(...asks([3], 1))).toEqual([])
    expect(early.handle({ type: 'idle' })).toEqual(ENTERS(1))
    const busy = validator(2)
    busy.handle({ type: 'idle' })
    busy.accept(proposal)
    expect(busy.hear(...asks([3], 1))).toEqual([])
  })
})

describe('a restart', () => {
  it('re-sends what was signed, and signs nothing else in that round', () => {
    const before = validator(1)
    before.accept(proposal)
    before.hear(...prepares([0, 2]))
    const node = validator(1, { remembered: before.persisted() })
    expect(node.started).toEqual(['enter-round 0', 'send prepare 0', 'send commit 0', 'timer 1000'])
    expect(node.accept(V[0].proposal(at(0), blockBy(V[0], 0, { timestamp: 101n })))).toEqual([])
    node.expire()
    expect(node.sent('round-change').prepared).toEqual({ round: 0, digest: proposal.digest })
  })

  it('has a proposer send the same proposal, and build no other', () => {
    const before = validator(0)
    before.handle({ type: 'block-due' })
    before.handle({ type: 'built', round: 0, block: proposal.block })
    const node = validator(0, { remembered: before.persisted() })
    expect(node.sent('proposal')).toEqual(proposal)
    expect(node.handle({ type: 'block-due' })).toEqual([])
  })

  it('resumes in the round reached, without the votes of an earlier one', () => {
    const before = validator(2)
    before.accept(proposal)
    before.expire()
    const node = validator(2, { remembered: before.persisted() })
    expect(node.started).toEqual(['enter-round 1', 'send round-change 1'])
    expect(node.status()).toMatchObject({ hasProposal: false, prepares: [] })
  })
})

it('only re-sends once the height is decided', () => {
  const node = validator(1)
  node.accept(proposal)
  node.hear(...prepares([0, 2]), ...commits([0, 2]))
  expect(node.expire()).toEqual([])
  expect(node.handle({ type: 'resend-due' })).toEqual(['send prepare 0', 'send commit 0'])
})

it('doubles the round timer up to its cap, and overflows at no round', () => {
  const rounds = [0, 1, 2, 3, 4, 31, 32, 33, 64, 1024, 2 ** 31]
  expect(rounds.map(timing.timeoutMs)).toEqual([1000, 2000, 4000, ...Array(8).fill(8000)])
  expect(createRoundTiming({ requestTimeoutMs: 1000, requestTimeoutMsMax: 1e15 }).timeoutMs(64)).toBe(2 ** 31 - 1)
})
