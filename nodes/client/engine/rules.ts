import { InputError } from '../../../base/errors.ts'
import type { Genesis } from '../../../base/genesis.ts'
import { fromHex } from '../../../base/hex.ts'
import { InvalidBlockError } from '../chain/errors.ts'
import { hashHeader } from '../chain/header.ts'
import { checkDifficulty, checkOmmers, miningRewards } from '../chain/proof-of-work.ts'
import { createChainSpec } from '../chain/spec.ts'
import type { ChainSpec, ConsensusRules, Header } from '../chain/types.ts'

export const EXTRA_DATA_BYTES_MAX = 32

/**
 * EIP-3675 from the merge on, and proof of work before it. Who may propose, and when, is the consensus client's to
 * judge.
 */
export function createPosRules(genesis: Genesis): ConsensusRules {
  const spec = createChainSpec(genesis)
  return {
    isFinalAtOnce: false,
    hashOf: hashHeader,
    checkHeader: async (header, { parent }) => checkHeader(header, parent, spec),
    checkOmmers: (block, chain) => checkOmmers(block, chain, (ommer, parent) => checkHeader(ommer, parent, spec)),
    feeRecipient: (header) => header.coinbase,
    rewards: (block) => (spec.isActive('paris', block.header) ? [] : miningRewards(block, spec)),
    transactionGasLimit: () => undefined,
  }
}

/** Throws `InputError`. Without a merge a genesis is more likely one that lacks its consensus than one to be mined. */
export function checkMerges({ forks }: Genesis): void {
  if (!forks.some(({ fork }) => fork === 'paris'))
    throw new InputError('the genesis has no config.qbft, so it is run under proof of stake, but it never merges', {
      details: ['That takes "terminalTotalDifficulty": 0, or "mergeNetsplitBlock" at the first block after the merge.'],
    })
}

function checkHeader(header: Header, parent: Header, spec: ChainSpec): void {
  const { timestamp, difficulty, nonce, extraData } = header
  if (timestamp <= parent.timestamp)
    throw new InvalidBlockError(`timestamp is ${timestamp}, but must be after its parent's ${parent.timestamp}`)
  if (!spec.isActive('paris', header)) checkDifficulty(header, parent, spec)
  else if (difficulty !== 0n) throw new InvalidBlockError(`difficulty must be 0, not ${difficulty}`)
  else if (BigInt(nonce) !== 0n) throw new InvalidBlockError(`nonce must be zero, not ${nonce}`)
  const { length } = fromHex(extraData)
  if (length > EXTRA_DATA_BYTES_MAX)
    throw new InvalidBlockError(`extraData has ${length} bytes, over the limit of ${EXTRA_DATA_BYTES_MAX}`)
}
