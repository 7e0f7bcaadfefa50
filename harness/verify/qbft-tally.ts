import type { Hex } from '../../base/hex.ts'
import type { Vote } from './qbft-header.ts'
import { ascending } from './qbft-schedule.ts'

interface Ballot extends Vote {
  voter: Hex
}

/** A validator set and the votes pending on it. A value: each block gives a new one, so branches need no undoing. */
export interface Tally {
  validators: Hex[]
  ballots: readonly Ballot[]
}

export function freshTally(validators: readonly Hex[]): Tally {
  return { validators: ascending(validators), ballots: [] }
}

/** A voter's newer vote on a subject replaces its older one. */
export function castVote(tally: Tally, voter: Hex, vote: Vote): Tally {
  const others = tally.ballots.filter((ballot) => ballot.voter !== voter || ballot.subject !== vote.subject)
  return { validators: tally.validators, ballots: [...others, { ...vote, voter }] }
}

/** What more than half of the validators want done with this address, if anything. */
export function majorityOn(tally: Tally, subject: Hex): Vote | undefined {
  const action = (['add', 'drop'] as const).find((wanted) => {
    const support = tally.ballots.filter((ballot) => ballot.subject === subject && ballot.action === wanted)
    return 2 * support.length > tally.validators.length
  })
  return action && { subject, action }
}

/** A decision clears the votes about its subject, and a removal also those that the subject cast. */
export function decide(tally: Tally, { subject, action }: Vote): Tally {
  const open = tally.ballots.filter((ballot) => ballot.subject !== subject)
  if (action === 'add') return { validators: ascending([...tally.validators, subject]), ballots: open }
  return {
    validators: tally.validators.filter((validator) => validator !== subject),
    ballots: open.filter((ballot) => ballot.voter !== subject),
  }
}

/** The tally after a block. An epoch's first block clears the pending votes, and its own vote does not count. */
export function tallyAfter(
  tally: Tally,
  { number, coinbase, vote }: { number: number; coinbase: Hex; vote: Vote | undefined },
  epochLength: number,
): Tally {
  if (number % epochLength === 0) return freshTally(tally.validators)
  if (!vote) return tally
  const counted = castVote(tally, coinbase, vote)
  const decision = majorityOn(counted, vote.subject)
  return decision ? decide(counted, decision) : counted
}
