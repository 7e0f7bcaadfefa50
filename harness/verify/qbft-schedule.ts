import type { Genesis, QbftSettings } from '../../base/genesis.ts'
import type { Hex } from '../../base/hex.ts'

const DEFAULT_EPOCH_LENGTH = 30_000
const DEFAULT_TIMEOUT_CAP_FACTOR = 8

/** What the genesis and its transitions lay down for one block. */
interface QbftBlockSettings {
  blockPeriodMs: number
  /** 0 is off. */
  emptyBlockPeriodMs: number
  requestTimeoutMs: number
  maxRequestTimeoutMs: number
  epochLength: number
  blockReward: bigint
  /** Takes the fees and the reward in place of the proposer. */
  beneficiary?: Hex
  /** Replaces the fork's own limit; 0 is none. */
  perTxGasLimit?: bigint
  /** The validator contract, in contract mode. */
  contract?: Hex
  /** The set that a transition at this very block imposes, ascending. Later blocks follow from votes again. */
  validators?: Hex[]
}

export function qbftSettingsAt(genesis: Genesis, number: number): QbftBlockSettings {
  const options = genesis.qbft
  if (!options) throw new TypeError('the genesis has no config.qbft')
  const reached = options.transitions.filter((transition) => transition.block <= number)
  const layers: QbftSettings[] = [options, ...reached]
  const latest = <Key extends keyof QbftSettings>(key: Key) =>
    layers.findLast((layer) => layer[key] !== undefined)?.[key]

  // An address in a transition counts only beside a mode.
  const modeSwitch = reached.findLast((transition) => transition.validatorSelectionMode)
  const contract =
    modeSwitch?.validatorSelectionMode === 'blockheader' ? undefined : (modeSwitch ?? options).validatorContractAddress
  const imposed = reached.find((transition) => transition.block === number)?.validators
  const requestTimeoutMs = (options.requestTimeoutSeconds ?? 1) * 1000

  return {
    blockPeriodMs: latest('blockPeriodMs') || (latest('blockPeriodSeconds') ?? 1) * 1000,
    emptyBlockPeriodMs: (latest('emptyBlockPeriodSeconds') ?? 0) * 1000,
    requestTimeoutMs,
    maxRequestTimeoutMs:
      (options.maxRequestTimeoutSeconds ?? 0) * 1000 || requestTimeoutMs * DEFAULT_TIMEOUT_CAP_FACTOR,
    epochLength: options.epochLength ?? DEFAULT_EPOCH_LENGTH,
    blockReward: latest('blockReward') ?? 0n,
    beneficiary: latest('miningBeneficiary') ?? undefined,
    perTxGasLimit: latest('perTxGasLimit'),
    contract,
    validators: !contract && imposed?.length ? ascending(imposed) : undefined,
  }
}

/** A validator set in its one proper form: each address once, in ascending order. */
export function ascending(validators: readonly Hex[]): Hex[] {
  return [...new Set(validators)].sort()
}

/** Two thirds, rounded up. That is not 2f + 1 unless n is 3f + 1. */
export function quorumOf(validatorCount: number): number {
  return Math.ceil((2 * validatorCount) / 3)
}

export function faultsTolerated(validatorCount: number): number {
  return Math.max(0, Math.floor((validatorCount - 1) / 3))
}
