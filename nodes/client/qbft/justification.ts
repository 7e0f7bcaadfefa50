import { fromHex, type Hex } from '../../../base/hex.ts'
import { hasHighS } from '../../../base/signature.ts'
import { bodyMatches } from '../chain/block.ts'
import { signerOf } from '../chain/signer.ts'
import { ROUND_MAX, tryDecodeExtraData } from './extra-data.ts'
import { digestOf } from './hashes.ts'
import type { Commit, Message, Prepare, Proposal, RoundChange, RoundClaim, Signed } from './messages.ts'

/** Which of a quorum's round changes binds the proposer to a block. Undefined leaves it free to build one. */
export type PickPrepared = <Claim extends RoundClaim>(roundChanges: readonly Claim[]) => Claim | undefined

/** A block that any node may have committed is the one with the highest prepared round in every later quorum. */
export const highestPrepared: PickPrepared = (roundChanges) => {
  const highest = Math.max(...roundChanges.map(({ prepared }) => prepared?.round ?? -1))
  return roundChanges.find(({ prepared }) => prepared?.round === highest)
}

/** Those who decide one height. */
export interface Committee {
  /** Ascending. */
  readonly validators: readonly Hex[]
  readonly quorum: number
  readonly pickPrepared: PickPrepared
}

/**
 * What is wrong with a message, or undefined. It judges all that needs no knowledge of the parent block:
 * not whose turn it is, nor whether a proposed block executes.
 */
export function flawOf(message: Message, committee: Committee): string | undefined {
  if (!committee.validators.includes(message.author)) return 'its author is no validator'
  if (message.round > ROUND_MAX) return 'no header can name its round'
  if (message.kind === 'proposal') return proposalFlaw(message, committee)
  if (message.kind === 'round-change') return roundChangeFlaw(message, committee)
  return message.kind === 'commit' ? commitFlaw(message) : undefined
}

function commitFlaw({ seal, digest, author }: Commit): string | undefined {
  return hasHighS(seal) || signerOf(fromHex(digest), seal) !== author ? "its seal is not its author's" : undefined
}

/** The block is not executed here: a quorum has prepared it, and so an honest validator has. */
function roundChangeFlaw(roundChange: RoundChange, committee: Committee): string | undefined {
  const { height, round, prepared, block, prepares } = roundChange
  if (round === 0) return 'it asks for round 0'
  if (!prepared) return block || prepares.length > 0 ? 'it carries a certificate that it does not claim' : undefined
  if (prepared.round >= round) return 'its prepared round is not an earlier one'
  if (!block) return 'it lacks its prepared block'
  if (digestOf(block.header) !== prepared.digest) return 'its block is not the prepared one'
  if (!bodyMatches(block.header, block)) return "its block's body is not the header's"
  return preparesFlaw(prepares, { height, ...prepared }, committee)
}

function proposalFlaw(proposal: Proposal, committee: Committee): string | undefined {
  const { height, round, block, roundChanges } = proposal
  if (block.header.number !== height) return 'its block is for another height'
  // Prepared under another round's digest, a block could never be justified again, and the height would halt.
  if (tryDecodeExtraData(block.header.extraData)?.round !== round)
    return "its block's extraData does not name its round"
  if (round === 0) return roundChanges.length > 0 ? 'round 0 takes no round changes' : newBlockFlaw(proposal)

  const flaw = claimsFlaw(proposal, committee)
  if (flaw) return flaw
  const prepared = committee.pickPrepared(roundChanges)?.prepared
  if (!prepared) return newBlockFlaw(proposal)
  if (digestOf(block.header, prepared.round) !== prepared.digest) return 'its block is not the highest prepared one'
  return preparesFlaw(proposal.prepares, { height, ...prepared }, committee)
}

function newBlockFlaw({ block, author, prepares }: Proposal): string | undefined {
  if (prepares.length > 0) return 'a new block takes no prepares'
  return block.header.coinbase === author ? undefined : "a new block's coinbase must be its proposer"
}

function claimsFlaw({ height, round, roundChanges }: Proposal, committee: Committee): string | undefined {
  const digests = new Map<number, Hex>()
  for (const { prepared, ...claim } of roundChanges) {
    if (claim.height !== height || claim.round !== round) return 'a round change is for another height or round'
    if (!prepared) continue
    if (prepared.round >= round) return "a round change's prepared round is not an earlier one"
    if ((digests.get(prepared.round) ?? prepared.digest) !== prepared.digest)
      return 'two blocks are claimed for one round'
    digests.set(prepared.round, prepared.digest)
  }
  return quorumFlaw(roundChanges, 'round changes', committee)
}

function preparesFlaw(
  prepares: Prepare[],
  { height, round, digest }: Pick<Prepare, 'height' | 'round' | 'digest'>,
  committee: Committee,
): string | undefined {
  if (prepares.some((prepare) => prepare.height !== height || prepare.round !== round || prepare.digest !== digest))
    return 'a prepare is for another height, round or block'
  return quorumFlaw(prepares, 'prepares', committee)
}

function quorumFlaw(messages: Signed[], what: string, { validators, quorum }: Committee): string | undefined {
  if (messages.some(({ author }) => !validators.includes(author))) return `one of its ${what} is by no validator`
  if (new Set(messages.map(({ author }) => author)).size < messages.length) return `two of its ${what} have one author`
  return messages.length < quorum ? `its ${what} are fewer than a quorum` : undefined
}
