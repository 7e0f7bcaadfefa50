import { toWord } from '../../base/hex.ts'
import type { Block } from '../client/chain/types.ts'
import { decodeExtraData, encodeExtraData } from '../client/qbft/extra-data.ts'
import { digestOf } from '../client/qbft/hashes.ts'
import type { Proposal } from '../client/qbft/messages.ts'
import type { Lie } from './lie.ts'

/** Just as valid, since no rule reads the vanity. */
export function twinOf(block: Block): Block {
  const extra = decodeExtraData(block.header.extraData)
  const vanity = Uint8Array.from({ length: 32 }, (_, index) => (index === 31 ? ~(extra.vanity[index] ?? 0) : 0))
  return { ...block, header: { ...block.header, extraData: encodeExtraData({ ...extra, vanity }) } }
}

/**
 * Every second peer gets another block, with a prepare and a commit for it, and where the turn is not ours, votes for
 * that other block. Its round changes hide what was prepared.
 */
export const equivocate: Lie = (message, { signer, to, audience, seen }) => {
  if (audience.indexOf(to) % 2 === 0) return [message]
  if (message.kind === 'round-change') return [signer.roundChange(message)]
  const proposal = [...seen, message].findLast(
    (other): other is Proposal => other.kind === 'proposal' && other.digest === message.digest,
  )
  const block = proposal && twinOf(proposal.block)
  const digest = block ? digestOf(block.header) : toWord(BigInt(message.digest) ^ 1n)
  const votes = [signer.prepare(message, digest), signer.commit(message, digest)]
  return message.kind === 'proposal' && block ? [signer.proposal(message, block, message), ...votes] : votes
}
