import { describe, expect, it } from 'vitest'
import { parseGenesis } from '../../../base/genesis-json.ts'
import { faultsTolerated, qbftSettingsAt, quorumOf } from '../../../harness/verify/qbft-schedule.ts'
import { castVote, freshTally, tallyAfter } from '../../../harness/verify/qbft-tally.ts'
import { FOUR, genesisFile, V } from './sealed-headers.ts'

describe('the QBFT schedule', () => {
  it('gives the thresholds for 1 to 7 validators', () => {
    const counts = [1, 2, 3, 4, 5, 6, 7]
    expect(counts.map(quorumOf)).toEqual([1, 2, 2, 3, 4, 4, 5])
    expect(counts.map(faultsTolerated)).toEqual([0, 0, 0, 1, 1, 1, 2])
  })

  it("has Besu's defaults, and caps a round at 8 timeouts", () => {
    expect(qbftSettingsAt(parseGenesis(genesisFile()), 1)).toEqual({
      blockPeriodMs: 1000,
      emptyBlockPeriodMs: 0,
      requestTimeoutMs: 1000,
      maxRequestTimeoutMs: 8000,
      epochLength: 30_000,
      blockReward: 0n,
    })
  })

  it('applies each transition from its block, inheriting what it leaves out', () => {
    const genesis = parseGenesis(
      genesisFile({
        qbft: { blockperiodseconds: 2, blockreward: '5', miningbeneficiary: V[6] },
        transitions: [
          { block: 10, xblockperiodmilliseconds: 250, validators: [V[1], V[0]] },
          { block: 20, miningbeneficiary: '', validatorcontractaddress: V[4] },
          { block: 30, validatorselectionmode: 'contract', validatorcontractaddress: V[5] },
          { block: 40, validatorselectionmode: 'blockheader', validators: [V[2]] },
        ],
      }),
    )
    expect([9, 10, 11, 20, 39, 40].map((number) => qbftSettingsAt(genesis, number))).toMatchObject([
      { blockPeriodMs: 2000, validators: undefined },
      { blockPeriodMs: 250, beneficiary: V[6], validators: [V[0], V[1]] },
      { validators: undefined },
      { blockPeriodMs: 250, blockReward: 5n, beneficiary: undefined, contract: undefined },
      { contract: V[5] },
      { contract: undefined, validators: [V[2]] },
    ])
  })
})

describe('the vote tally', () => {
  const after = (votes, start = freshTally(FOUR)) =>
    votes.reduce(
      (tally, [voter, action, subject]) =>
        tallyAfter(tally, { number: 1, coinbase: V[voter], vote: { action, subject: V[subject] } }, 100),
      start,
    )
  const all = (voters, action, subject) => voters.map((voter) => [voter, action, subject])

  it("counts only a voter's newest vote on a subject", () => {
    expect(after(all([0, 0, 1, 1], 'add', 4)).validators).toEqual(FOUR)
    expect(after([...all([0, 1], 'add', 4), [0, 'drop', 4], [2, 'add', 4]]).validators).toEqual(FOUR)
  })

  it('clears the votes about a decided subject, and those of a removed validator', () => {
    const tally = after([[3, 'add', 4], [0, 'add', 5], [3, 'add', 3], ...all([0, 1, 2], 'drop', 3)])
    expect(tally).toEqual({ validators: V.slice(0, 3), ballots: [{ voter: V[0], action: 'add', subject: V[5] }] })
  })

  it('decides only on the subject of the vote at hand', () => {
    const shrunk = after([...all([0, 1], 'add', 4), ...all([0, 1, 2], 'drop', 3)])
    expect(shrunk.validators).toHaveLength(3)
    expect(after([[0, 'add', 4]], shrunk).validators).toContain(V[4])
  })

  it('ignores the vote of an epoch block, and clears the others', () => {
    const vote = { action: 'add', subject: V[4] }
    const pending = castVote(castVote(freshTally(FOUR), V[0], vote), V[1], vote)
    expect(tallyAfter(pending, { number: 200, coinbase: V[2], vote }, 100)).toEqual(freshTally(FOUR))
  })
})
