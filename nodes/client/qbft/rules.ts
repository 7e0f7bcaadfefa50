import { InputError } from '../../../base/errors.ts'
import type { Genesis } from '../../../base/genesis.ts'
import { fromHex, type Hex } from '../../../base/hex.ts'
import { EMPTY_LIST_HASH, EMPTY_TRIE_ROOT } from '../../../base/keccak.ts'
import { DecodeError, FutureBlockError, InvalidBlockError } from '../chain/errors.ts'
import { signerOf } from '../chain/signer.ts'
import type { ConsensusRules, Header } from '../chain/types.ts'
import type { Clock } from '../host/host.ts'
import { quorumOf } from './committee.ts'
import { decodeExtraData, type ExtraData, tryDecodeExtraData } from './extra-data.ts'
import { blockHashOf, digestOf, QBFT_MIX_HASH } from './hashes.ts'
import { type BlockSettings, createSchedule, earliestTimestamp, type Schedule } from './schedule.ts'
import { ValidatorContractError } from './validator-contract.ts'
import { createValidatorSource, type ValidatorSource } from './validator-source.ts'

export interface QbftRules extends ConsensusRules {
  readonly schedule: Schedule
  readonly tallyAfter: ValidatorSource
  quorumOf(validatorCount: number): number
}

/** The service takes these from the rules, so that a node votes and imports by the same ones. */
export interface QbftRuleParts {
  quorumOf(validatorCount: number): number
  createValidatorSource(schedule: Schedule): ValidatorSource
}

interface QbftRulesOptions {
  genesis: Genesis
  clock: Pick<Clock, 'wallMs'>
  parts?: Partial<QbftRuleParts>
}

const CLOCK_TOLERANCE_MS = 1000

export function createQbftRules({ genesis, clock, parts: replaced }: QbftRulesOptions): QbftRules {
  if (!genesis.qbft) throw new InputError('the genesis has no config.qbft')
  const parts = { quorumOf, createValidatorSource, ...replaced }
  const schedule = createSchedule(genesis.qbft)
  if (
    !schedule.at(1).contract &&
    !schedule.overrideAt(1) &&
    !tryDecodeExtraData(genesis.header.extraData)?.validators.length
  )
    throw new InputError('the genesis extraData is not a QBFT list of validators, and no validator contract is named')
  const tallyAfter = parts.createValidatorSource(schedule)
  const feeRecipient = (header: Header) => schedule.at(header.number).beneficiary ?? header.coinbase

  return {
    isFinalAtOnce: true,
    schedule,
    tallyAfter,
    quorumOf: parts.quorumOf,
    hashOf: blockHashOf,
    feeRecipient,
    transactionGasLimit: (number) => schedule.at(number).transactionGasLimit,

    rewards({ header }) {
      const amount = schedule.at(header.number).reward
      return amount === 0n ? [] : [{ address: feeRecipient(header), amount }]
    },

    async checkHeader(header, { parent, chain, sealing }) {
      const settings = schedule.at(header.number)
      try {
        checkFixedFields(header)
        checkTimestamp(header, parent, settings)
        const extra = decodeExtraData(header.extraData)
        const { validators } = await tallyAfter(chain, header.parentHash)
        checkValidators(header, extra, validators, settings)
        if (sealing === 'sealed') checkSeals(header, extra, validators, parts.quorumOf(validators.length))
      } catch (cause) {
        if (cause instanceof DecodeError || cause instanceof ValidatorContractError)
          throw new InvalidBlockError(cause.message, { cause })
        throw cause
      }
      // Last, so that a block which can never be valid is not offered again.
      if (Number(header.timestamp) * 1000 > clock.wallMs() + CLOCK_TOLERANCE_MS)
        throw new FutureBlockError(`timestamp ${header.timestamp} is more than a second ahead of this node's clock`)
    },
  }
}

function checkFixedFields(header: Header): void {
  if (header.mixHash !== QBFT_MIX_HASH) throw new InvalidBlockError(`mixHash ${header.mixHash} is not QBFT's`)
  if (header.difficulty !== 1n) throw new InvalidBlockError(`difficulty must be 1, not ${header.difficulty}`)
  if (header.ommersHash !== EMPTY_LIST_HASH) throw new InvalidBlockError('a QBFT block has no ommers')
  // No beacon chain stands behind them, so they would let a proposer mint ether.
  if (header.withdrawalsRoot && header.withdrawalsRoot !== EMPTY_TRIE_ROOT)
    throw new InvalidBlockError('a QBFT block has no withdrawals')
}

function checkTimestamp(header: Header, parent: Header, settings: BlockSettings): void {
  const earliest = earliestTimestamp(parent, settings)
  if (header.timestamp < earliest)
    throw new InvalidBlockError(
      `timestamp ${header.timestamp} is before ${earliest}, a block period after the parent's`,
    )
}

function checkValidators(header: Header, extra: ExtraData, validators: Hex[], { contract }: BlockSettings): void {
  if (!validators.includes(header.coinbase)) throw new InvalidBlockError(`coinbase ${header.coinbase} is no validator`)
  if (contract && (extra.validators.length > 0 || extra.vote))
    throw new InvalidBlockError('in contract mode extraData must hold no validators and no vote')
  if (!contract && extra.validators.join() !== validators.join())
    throw new InvalidBlockError(
      `extraData lists the validators [${extra.validators}], and the votes give [${validators}]`,
    )
}

/** One bad seal spoils the block, even with a quorum of good ones beside it. */
export function checkSeals(header: Header, { seals }: ExtraData, validators: Hex[], quorum: number): void {
  const sealHash = fromHex(digestOf(header))
  const signers = new Set<Hex>()
  for (const seal of seals) {
    const signer = signerOf(sealHash, seal)
    if (!signer) throw new InvalidBlockError('a seal is not a signature')
    if (!validators.includes(signer)) throw new InvalidBlockError(`a seal is by ${signer}, who is no validator`)
    if (signers.has(signer)) throw new InvalidBlockError(`two seals are by ${signer}`)
    signers.add(signer)
  }
  if (signers.size < quorum)
    throw new InvalidBlockError(`${signers.size} seals are too few: ${validators.length} validators need ${quorum}`)
}
