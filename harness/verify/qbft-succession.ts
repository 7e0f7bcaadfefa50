import type { Genesis } from '../../base/genesis.ts'
import type { Hex } from '../../base/hex.ts'
import { type QbftHeader, readExtraData } from './qbft-header.ts'
import { qbftSettingsAt } from './qbft-schedule.ts'
import { castVote, decide, freshTally, majorityOn, type Tally, tallyAfter } from './qbft-tally.ts'

/**
 * A tally kept over a range of headers. One that starts in mid-epoch misses the earlier votes: its ballots are then
 * only those sure to be pending.
 */
export interface RangeTally extends Tally {
  missesVotes: boolean
}

/** The tally that the genesis itself lays down for this block, if it does. */
export function tallyFromGenesis(genesis: Genesis, number: number): RangeTally | undefined {
  const fromBlockZero = number === 1 ? readExtraData(genesis.header.extraData).validators : undefined
  const validators = qbftSettingsAt(genesis, number).validators ?? fromBlockZero
  return validators && { ...freshTally(validators), missesVotes: false }
}

/**
 * The tally for the child of `parent`. Where the headers leave open whether the parent's vote decided, the child's
 * list, `claimed`, chooses between the two outcomes; it can never bring about a third.
 */
export function tallyForChild(
  tally: RangeTally,
  parent: QbftHeader,
  claimed: Hex[],
  epochLength: number | undefined,
): RangeTally {
  const { vote } = parent.extra
  const startsEpoch = epochLength === undefined ? parent.number === 0 : parent.number % epochLength === 0
  if (startsEpoch) return { ...freshTally(tally.validators), missesVotes: false }
  if (!vote) return tally
  const { missesVotes } = tally
  if (epochLength !== undefined && !missesVotes)
    return { ...tallyAfter(tally, { ...parent, vote }, epochLength), missesVotes }

  const counted = castVote(tally, parent.coinbase, vote)
  const decided = decide(counted, vote)
  const isClaimed = decided.validators.join() === claimed.join()
  const hasMajority = majorityOn(counted, vote.subject)?.action === vote.action
  // Unseen votes can only add to a count, and the unseen end of an epoch can only take from it.
  const isPossible = missesVotes || (hasMajority && decided.validators.length !== tally.validators.length)
  const isCertain = hasMajority && epochLength !== undefined
  return { ...(isCertain || (isPossible && isClaimed) ? decided : counted), missesVotes }
}
