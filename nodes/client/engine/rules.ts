import { InputError } from '../../../base/errors.ts'
import type { Genesis } from '../../../base/genesis.ts'
import { fromHex } from '../../../base/hex.ts'
import { InvalidBlockError } from '../chain/errors.ts'
import { hashHeader } from '../chain/header.ts'
import { createChainSpec } from '../chain/spec.ts'
import type { ConsensusRules, Header } from '../chain/types.ts'

export const EXTRA_DATA_BYTES_MAX = 32

/** EIP-3675. Who may propose, and when, is the consensus client's to judge. Throws `InputError`. */
export function createPosRules(genesis: Genesis): ConsensusRules {
  checkGenesis(genesis)
  return {
    isFinalAtOnce: false,
    hashOf: hashHeader,
    checkHeader: async (header, { parent }) => checkHeader(header, parent),
    feeRecipient: (header) => header.coinbase,
    rewards: () => [],
    transactionGasLimit: () => undefined,
  }
}

function checkGenesis(genesis: Genesis): void {
  const refusal = (flaw: string) =>
    new InputError(`the genesis has no config.qbft, so it is run under proof of stake, but ${flaw}`, {
      details: ['That takes "terminalTotalDifficulty": 0, every fork block at 0, and Shanghai or later from block 0.'],
    })
  if (!genesis.forks.some(({ fork }) => fork === 'paris')) throw refusal('it is not merged from the start')
  const late = genesis.forks.find((activation) => 'block' in activation && activation.block > 0)
  if (late) throw refusal(`it is not merged from the start: it reaches ${late.fork} after block 0`)
  if (!createChainSpec(genesis).isActive('shanghai', { number: 0, timestamp: genesis.header.timestamp }))
    throw refusal('it starts before Shanghai')
}

function checkHeader({ timestamp, difficulty, nonce, extraData }: Header, parent: Header): void {
  if (timestamp <= parent.timestamp)
    throw new InvalidBlockError(`timestamp is ${timestamp}, but must be after its parent's ${parent.timestamp}`)
  if (difficulty !== 0n) throw new InvalidBlockError(`difficulty must be 0, not ${difficulty}`)
  if (BigInt(nonce) !== 0n) throw new InvalidBlockError(`nonce must be zero, not ${nonce}`)
  const { length } = fromHex(extraData)
  if (length > EXTRA_DATA_BYTES_MAX)
    throw new InvalidBlockError(`extraData has ${length} bytes, over the limit of ${EXTRA_DATA_BYTES_MAX}`)
}
