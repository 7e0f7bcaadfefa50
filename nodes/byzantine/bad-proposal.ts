import { type Hex, toWord, ZERO_ADDRESS } from '../../base/hex.ts'
import type { Header } from '../client/chain/types.ts'
import { decodeExtraData, encodeExtraData } from '../client/qbft/extra-data.ts'
import type { PROPOSAL_FLAWS } from './conduct.ts'
import type { Lie } from './lie.ts'

const DAY_SECONDS = 86_400n

const flipped = (hash: Hex) => toWord(BigInt(hash) ^ 1n)

const FLAWS: Record<(typeof PROPOSAL_FLAWS)[number], (header: Header) => Partial<Header>> = {
  stateRoot: ({ stateRoot }) => ({ stateRoot: flipped(stateRoot) }),
  gasUsed: ({ gasUsed }) => ({ gasUsed: gasUsed + 1n }),
  timestamp: ({ timestamp }) => ({ timestamp: timestamp + 1000n * DAY_SECONDS }),
  coinbase: () => ({ coinbase: ZERO_ADDRESS }),
  parent: ({ parentHash }) => ({ parentHash: flipped(parentHash) }),
  validators({ extraData }) {
    const extra = decodeExtraData(extraData)
    return { extraData: encodeExtraData({ ...extra, validators: [ZERO_ADDRESS, ...extra.validators] }) }
  },
}

/** In its turn the validator proposes an invalid block, and votes for it. */
export function badProposal(flaw: keyof typeof FLAWS): Lie {
  return (message, { signer }) => {
    if (message.kind !== 'proposal') return [message]
    const { header } = message.block
    const bad = signer.proposal(message, { ...message.block, header: { ...header, ...FLAWS[flaw](header) } }, message)
    return [bad, signer.prepare(bad, bad.digest), signer.commit(bad, bad.digest)]
  }
}
