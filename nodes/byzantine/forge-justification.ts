import { digestOf, inRound } from '../client/qbft/hashes.ts'
import { twinOf } from './equivocate.ts'
import type { Lie } from './lie.ts'

/** More than any quorum that these are tried on. */
const COPIES = 8

/**
 * Claims that a block was prepared, or that a round was reached, on evidence that does not hold: its own vote many times
 * over, too few votes, or the votes of another round.
 */
export const forgeJustification: Lie = (message, { signer, seen, random }) => {
  const { height, round } = message
  const ofHeight = seen.filter((other) => other.height === height)
  const proposal = [...ofHeight, message].findLast((other) => other.kind === 'proposal')
  if (!proposal) return [message]
  const evidence = <Vote>(own: Vote, others: Vote[]) =>
    random.pick([Array.from({ length: COPIES }, () => own), [own], [own, ...others.slice(-COPIES)]])

  if (message.kind === 'round-change') {
    const block = inRound(twinOf(proposal.block), round - 1)
    const own = signer.prepare({ height, round: round - 1 }, digestOf(block.header))
    const prepares = evidence(
      own,
      ofHeight.filter((other) => other.kind === 'prepare'),
    )
    return [signer.roundChange(message, { round: round - 1, block, prepares })]
  }
  if (message.kind === 'commit') return [message]

  // A round that nobody has asked for. One of the next few is this validator's turn.
  const at = { height, round: round + random.integer(1, 4) }
  const block = twinOf(proposal.block)
  const own = { ...block, header: { ...block.header, coinbase: signer.address } }
  const earlier = seen.filter((other) => other.kind === 'round-change')
  const roundChanges = evidence(signer.roundChange(at), earlier)
  return [signer.proposal(at, inRound(own, at.round), { roundChanges, prepares: [] }), message]
}
