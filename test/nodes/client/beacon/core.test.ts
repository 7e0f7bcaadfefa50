import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { proposerOf } from '../../../../base/beacon.ts'
import { keccakHex } from '../../../../base/keccak.ts'
import { attributesOf } from '../../../../nodes/client/beacon/core/attributes.ts'
import { votesToInclude } from '../../../../nodes/client/beacon/core/casper.ts'
import { ForkChoice } from '../../../../nodes/client/beacon/core/fork-choice.ts'
import { afterBlock, afterVote, NOTHING_SIGNED } from '../../../../nodes/client/beacon/core/slashing.ts'
import { genesisState, transition } from '../../../../nodes/client/beacon/core/transition.ts'
import { dueAttestation } from '../../../../nodes/client/beacon/core/voting.ts'
import { GENESIS_HASH, payloadOf } from './test-engine.ts'

const [A, B, C, D, E] = [1, 2, 3, 4, 5].map((byte) => `0x${String(byte).repeat(40)}`)
const config = { genesisTimeMs: 1_000_000, slotMs: 500, slotsPerEpoch: 4, validators: [A, B, C, D] }
const rootOf = (value) => keccakHex(Buffer.from(JSON.stringify(value)))
const origin = genesisState(config, { root: rootOf('origin'), hash: GENESIS_HASH, timestamp: 0 })

function child(parent, slot, { votes = [], change = undefined, signer = undefined, payload = {} } = {}) {
  const attributes = attributesOf(config, parent, slot)
  const envelope = { payload: { ...payloadOf(parent.point, attributes), ...payload } }
  const message = { slot, parentRoot: parent.point.root, attestations: votes, change, envelope }
  const block = { message, votes, root: rootOf(message), signer: signer ?? attributes.suggestedFeeRecipient }
  return transition(config, parent, block)
}

const vote = (signer, slot, head, link = undefined) => {
  const message = { slot, head: head.point.root, link }
  return { signer, message, root: rootOf(message) }
}
const checkpoint = ([epoch, state]) => ({ epoch, root: state.point.root })
const linking = (signers, source, target) =>
  signers.map((signer) =>
    vote(signer, 4 * target[0], target[1], { source: checkpoint(source), target: checkpoint(target) }),
  )

/** `one` and `two` are the checkpoints of epochs 1 and 2. `justifying` justifies the first, `finalizing` finalizes it. */
function finalizedChain(first = {}) {
  const one = child(origin, 3, first)
  const two = child(one, 7)
  const justifying = child(two, 8, { votes: linking([A, B, C], [0, origin], [1, one]) })
  const finalizing = child(justifying, 12, { votes: linking([A, B, C], [1, one], [2, two]) })
  return { one, two, justifying, finalizing }
}

function choiceOf(states, votes = []) {
  const choice = new ForkChoice(origin)
  for (const state of states) choice.addBlock(state)
  for (const each of votes) choice.addVote(each)
  return choice
}

describe('the schedule', () => {
  it('gives each validator a turn in any 2n slots', () => {
    fc.assert(
      fc.property(fc.integer({ min: 1, max: 20 }), fc.nat(10 ** 8), (count, from) => {
        const validators = Array.from({ length: count }, (_, index) => index + 1)
        const proposers = Array.from({ length: 2 * count }, (_, offset) => proposerOf(validators, from + offset))
        expect(new Set(proposers).size).toBe(count)
      }),
    )
  })
})

describe('a block', () => {
  it('is dated by its slot, and at least a second after its parent', () => {
    const first = child(origin, 2)
    expect([first, child(first, 3), child(first, 60)].map(({ timestamp }) => timestamp)).toEqual([1001, 1002, 1030])
  })

  it('has its own prevRandao, and withdrawals in sequence of which some are zero', () => {
    const all = []
    for (let slot = 1, state = origin; slot <= 40; state = child(state, slot++))
      all.push(attributesOf(config, state, slot))
    const withdrawals = all.flatMap((each) => each.withdrawals)
    expect(new Set(all.map(({ prevRandao }) => prevRandao)).size).toBe(40)
    expect(withdrawals.map(({ index }) => Number(index))).toEqual([...withdrawals.keys()])
    expect(new Set(withdrawals.map(({ amount }) => amount === '0x0'))).toEqual(new Set([true, false]))
  })

  it.each([
    [{ signer: E }, 'proposer'],
    [{ payload: { parentHash: rootOf(1) } }, 'parentHash'],
    [{ payload: { blockNumber: '0x2' } }, 'blockNumber'],
    [{ payload: { timestamp: '0x1' } }, 'timestamp'],
    [{ payload: { feeRecipient: E } }, 'feeRecipient'],
    [{ payload: { prevRandao: rootOf(1) } }, 'prevRandao'],
    [{ payload: { withdrawals: [{ index: '0x0', validatorIndex: '0x0', address: E, amount: '0x9' }] } }, 'withdrawals'],
    [{ change: { address: A, add: true } }, 'not open'],
  ])('is refused with %j', (flaw, reason) => {
    expect(() => child(origin, 1, flaw)).toThrow(reason)
  })

  it('is refused in the slot of its parent', () => {
    expect(() => child(child(origin, 5), 5)).toThrow('not later')
  })
})

describe('finality', () => {
  const { one, two, justifying, finalizing } = finalizedChain()

  it('justifies with two thirds, and finalizes with the next epoch', () => {
    expect([justifying.justified, justifying.finalized]).toEqual([{ ...one.point, epoch: 1 }, origin.point])
    expect([finalizing.justified, finalizing.finalized]).toEqual([{ ...two.point, epoch: 2 }, one.point])
  })

  it.each([
    ['half the validators', linking([A, B], [0, origin], [1, one])],
    ['one validator twice', linking([A, B, B], [0, origin], [1, one])],
    ['an outsider', linking([A, B, E], [0, origin], [1, one])],
    ['another target', linking([A, B, C], [0, origin], [1, child(origin, 2)])],
    ['an epoch that is not over', linking([A, B, C], [0, origin], [2, two])],
  ])('counts nothing for %s', (_, votes) => {
    expect(child(two, 8, { votes }).justified.epoch).toBe(0)
    expect(votesToInclude(config, two, 8, votes)).toEqual([])
  })

  it('only justifies when too few name the epoch before as their source', () => {
    const votes = [...linking([A, B], [1, one], [2, two]), ...linking([C], [0, origin], [2, two])]
    const state = child(justifying, 12, { votes })
    expect([state.justified.epoch, state.finalized]).toEqual([2, origin.point])
  })

  it('keeps one boundary for millions of empty epochs', () => {
    const late = child(one, 60_000_000, { votes: linking([A, B, C], [0, origin], [14_999_999, one]) })
    expect([late.boundaries.length, late.justified.epoch]).toEqual([1, 14_999_999])
  })

  it('changes the validators only when the block with the change is finalized, and one at a time', () => {
    const chain = finalizedChain({ change: { address: E, add: true } })
    expect(chain.justifying.validators).toEqual([A, B, C, D])
    expect(chain.finalizing.validators).toEqual([A, B, C, D, E])
    expect(() => child(chain.two, 8, { change: { address: A, add: false } })).toThrow('not open')
  })

  it('lists one that leaves until the end of its term is finalized', () => {
    const chain = finalizedChain({ change: { address: D, add: false } })
    const choice = choiceOf(Object.values(chain))
    expect([choice.head().validators, choice.members]).toEqual([[A, B, C], config.validators])
  })
})

describe('fork choice', () => {
  const short = child(origin, 2)
  const long = [child(origin, 1)]
  long.push(child(long[0], 3), child(child(long[0], 3), 4))

  it('takes the heaviest subtree by latest messages, not the longest chain', () => {
    const choice = choiceOf([...long, short])
    expect(choice.head()).toBe(long[2])
    for (const signer of [A, B, C]) choice.addVote(vote(signer, 5, short))
    expect(choice.head()).toBe(short)
    for (const signer of [A, B, C]) choice.addVote(vote(signer, 4, long[2]))
    expect(choice.head()).toBe(short)
  })

  it('settles an even split by the earlier child, however the branches grow', () => {
    const grown = child(short, 6)
    const votes = [vote(A, 9, long[2]), vote(B, 9, long[2]), vote(C, 10, grown), vote(D, 10, grown)]
    expect(choiceOf([short, grown, ...long], votes).head()).toBe(long[2])
  })

  it('counts a vote from when its block arrives, and none of an outsider', () => {
    const choice = choiceOf(
      long,
      [A, B, C].map((signer) => vote(signer, 5, short)),
    )
    expect([choice.head(), choice.addVote(vote(E, 5, short))]).toEqual([long[2], false])
    choice.addBlock(short)
    expect(choice.head()).toBe(short)
  })

  it('stays above the justified checkpoint against all votes, and prunes at finality', () => {
    const { one, two, justifying, finalizing } = finalizedChain()
    const choice = choiceOf(
      [short, one, two, justifying],
      config.validators.map((signer) => vote(signer, 9, short)),
    )
    expect(choice.head()).toBe(justifying)
    expect(choice.addBlock(finalizing)).toEqual([short])
    expect(choice.tree.all()).toEqual([one, two, justifying, finalizing])
  })

  it('comes to one head in whatever order the messages arrive', () => {
    const draws = fc.array(fc.tuple(fc.nat(), fc.integer({ min: 1, max: 3 }), fc.nat()), { maxLength: 12 })
    fc.assert(
      fc.property(draws, draws, (blockDraws, voteDraws) => {
        const states = [origin]
        for (const [parent, gap] of blockDraws) {
          const state = child(states[parent % states.length], states[parent % states.length].point.slot + gap)
          if (!states.some(({ point }) => point.root === state.point.root)) states.push(state)
        }
        const votes = voteDraws.map(([who, slot, head]) =>
          vote(config.validators[who % 4], 3 * slot, states[head % states.length]),
        )
        const mixed = new ForkChoice(origin)
        const waiting = votes.toReversed()
        for (const state of states.slice(1).sort((a, b) => a.point.slot - b.point.slot)) {
          mixed.head()
          mixed.addBlock(state)
          mixed.head()
          for (const each of waiting.splice(0, 1)) mixed.addVote(each)
        }
        for (const each of waiting) mixed.addVote(each)
        expect(mixed.head()).toBe(choiceOf(states.slice(1), votes).head())
      }),
    )
  })
})

describe('a validator', () => {
  const { one, two, justifying } = finalizedChain()
  const dueAt = (states, slot, marks = {}) =>
    dueAttestation(config, choiceOf(states), { nowMs: 1_000_000 + 500 * slot, marks: { ...NOTHING_SIGNED, ...marks } })

  it('votes as soon as the epoch before is justified, and otherwise late', () => {
    expect(dueAt([one, two, justifying], 8).link).toEqual({
      source: checkpoint([1, one]),
      target: checkpoint([2, two]),
    })
    expect(dueAt([one, two, justifying], 8, { targetEpoch: 2 })).toBeUndefined()
    expect(dueAt([one, two], 11)).toBeUndefined()
    expect(dueAt([one, two], 11.5).link).toEqual({ source: checkpoint([0, origin]), target: checkpoint([2, two]) })
  })

  it('can vote on after finality has ruled out the source of its last vote', () => {
    const marks = { ...NOTHING_SIGNED, sourceEpoch: 5, targetEpoch: 6 }
    expect(afterVote(marks, dueAt([one, two, justifying], 31.5, marks))).toMatchObject({ targetEpoch: 7 })
  })

  it('signs no second block of a slot, no double vote and no surrounding one', () => {
    const link = (slot, source, target) => ({ slot, link: { source: { epoch: source }, target: { epoch: target } } })
    const marks = afterVote(afterBlock(NOTHING_SIGNED, 20), link(20, 3, 5))
    const refused = [link(20, 5, 6), link(21, 3, 5), link(24, 2, 6), link(24, 4, 4)].map((each) =>
      afterVote(marks, each),
    )
    expect([afterBlock(marks, 20), ...refused]).toEqual(Array(5).fill(undefined))
    expect(afterVote(marks, link(24, 3, 6))).toEqual({ blockSlot: 20, voteSlot: 24, sourceEpoch: 3, targetEpoch: 6 })
  })
})
