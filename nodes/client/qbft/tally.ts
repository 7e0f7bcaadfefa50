import type { Hex } from '../../../base/hex.ts'
import { ascending } from './committee.ts'
import type { ValidatorVote } from './extra-data.ts'

export interface CastVote extends ValidatorVote {
  voter: Hex
}

/** The validators after some block, with the header votes that have decided nothing yet. Never changed in place. */
export interface Tally {
  readonly validators: Hex[]
  readonly pending: readonly CastVote[]
}

export function freshTally(validators: Iterable<Hex>): Tally {
  return { validators: ascending(validators), pending: [] }
}

/** More than half of the validators decide. Only the subject of this vote is tested. */
export function countVote(tally: Tally, cast: CastVote): Tally {
  const { subject, voter } = cast
  const pending = [...tally.pending.filter((vote) => vote.subject !== subject || vote.voter !== voter), cast]
  const decided = (add: boolean) =>
    2 * pending.filter((vote) => vote.subject === subject && vote.add === add).length > tally.validators.length
  const others = pending.filter((vote) => vote.subject !== subject)

  if (decided(true)) return { validators: ascending([...tally.validators, subject]), pending: others }
  if (decided(false))
    return {
      validators: tally.validators.filter((address) => address !== subject),
      pending: others.filter((vote) => vote.voter !== subject),
    }
  return { validators: tally.validators, pending }
}

/** Those of a node's proposals that are worth a place in its next block. */
export function usefulVotes(tally: Tally, voter: Hex, proposals: ReadonlyMap<Hex, boolean>): ValidatorVote[] {
  return [...proposals]
    .map(([subject, add]) => ({ subject, add }))
    .filter(({ subject, add }) => {
      const earlier = tally.pending.find((vote) => vote.voter === voter && vote.subject === subject)
      if (!earlier) return tally.validators.includes(subject) !== add
      if (earlier.add !== add) return true
      // Once the set has shrunk, the votes already cast may be enough, but only another vote has them counted.
      return countVote(tally, { voter, subject, add }).validators.length !== tally.validators.length
    })
}
