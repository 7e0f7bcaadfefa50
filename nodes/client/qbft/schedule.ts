import type { QbftOptions, QbftSettings, QbftTransition } from '../../../base/genesis.ts'
import type { Hex } from '../../../base/hex.ts'
import { ascending } from './committee.ts'

/** What is in force for one block. */
export interface BlockSettings {
  periodSeconds: number
  /** Above zero it replaces `periodSeconds`, and counts from the parent's arrival instead of its timestamp. */
  periodOverrideMs: number
  /** Zero is off. */
  emptyPeriodSeconds: number
  reward: bigint
  beneficiary: Hex | undefined
  transactionGasLimit: bigint | undefined
  /** Undefined while validators are chosen by header votes. */
  contract: Hex | undefined
}

export interface Schedule {
  readonly epochLength: number
  readonly requestTimeoutMs: number
  readonly requestTimeoutMsMax: number
  at(number: number): BlockSettings
  /** The validators that a transition at exactly this block imposes, ascending. */
  overrideAt(number: number): Hex[] | undefined
}

const DEFAULTS: BlockSettings = {
  periodSeconds: 1,
  periodOverrideMs: 0,
  emptyPeriodSeconds: 0,
  reward: 0n,
  beneficiary: undefined,
  transactionGasLimit: undefined,
  contract: undefined,
}

export function createSchedule(options: QbftOptions): Schedule {
  const initial = amend(DEFAULTS, options, options.validatorContractAddress)
  const stages: { block: number; settings: BlockSettings }[] = []
  const overrides = new Map<number, Hex[]>()
  for (const transition of options.transitions) {
    const before = stages.at(-1)?.settings ?? initial
    stages.push({ block: transition.block, settings: amend(before, transition, contractAfter(before, transition)) })
    if (transition.validators?.length) overrides.set(transition.block, ascending(transition.validators))
  }
  const requestTimeoutSeconds = options.requestTimeoutSeconds ?? 1
  return {
    epochLength: options.epochLength ?? 30_000,
    requestTimeoutMs: requestTimeoutSeconds * 1000,
    requestTimeoutMsMax: (options.maxRequestTimeoutSeconds ?? 8 * requestTimeoutSeconds) * 1000,
    at: (number) => stages.findLast(({ block }) => block <= number)?.settings ?? initial,
    overrideAt: (number) => overrides.get(number),
  }
}

export function blockPeriodMs(settings: BlockSettings): number {
  return settings.periodOverrideMs || settings.periodSeconds * 1000
}

/** Timestamps are whole seconds, so under a sub-second period a block may repeat its parent's. */
export function earliestTimestamp(parent: { timestamp: bigint }, settings: BlockSettings): bigint {
  return parent.timestamp + BigInt(Math.floor(blockPeriodMs(settings) / 1000))
}

function amend(before: BlockSettings, named: QbftSettings, contract: Hex | undefined): BlockSettings {
  return {
    periodSeconds: named.blockPeriodSeconds ?? before.periodSeconds,
    periodOverrideMs: named.blockPeriodMs ?? before.periodOverrideMs,
    emptyPeriodSeconds: named.emptyBlockPeriodSeconds ?? before.emptyPeriodSeconds,
    reward: named.blockReward ?? before.reward,
    beneficiary: named.miningBeneficiary === null ? undefined : (named.miningBeneficiary ?? before.beneficiary),
    transactionGasLimit: named.perTxGasLimit ?? before.transactionGasLimit,
    contract,
  }
}

/** In a transition, an address without the mode does nothing. */
function contractAfter(before: BlockSettings, transition: QbftTransition): Hex | undefined {
  if (transition.validatorSelectionMode === 'blockheader') return undefined
  if (transition.validatorSelectionMode === 'contract') return transition.validatorContractAddress ?? before.contract
  return before.contract
}
