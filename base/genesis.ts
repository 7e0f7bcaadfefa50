import type { Hex } from './hex.ts'

/** Oldest first. A fork implies all before it, whether or not a genesis names them. */
export const FORKS = [
  'frontier',
  'homestead',
  'tangerineWhistle',
  'spuriousDragon',
  'byzantium',
  'constantinople',
  'petersburg',
  'istanbul',
  'muirGlacier',
  'berlin',
  'london',
  'arrowGlacier',
  'grayGlacier',
  'paris',
  'shanghai',
  'cancun',
  'prague',
  'osaka',
  'bpo1',
  'bpo2',
  'amsterdam',
] as const

/** Of any valid block. */
export const GAS_LIMIT_MIN = 5000n
export const GAS_LIMIT_MAX = 2n ** 63n - 1n

export type Fork = (typeof FORKS)[number]

export type ForkActivation = { fork: Fork; block: number } | { fork: Fork; timestamp: bigint }

/**
 * A Besu or geth genesis file with its spelling normalised and nothing interpreted: what the file leaves out is
 * undefined. The client and the oracles each work out the rules from it by themselves.
 */
export interface Genesis {
  chainId: bigint
  /** Those that the file names, oldest first. */
  forks: ForkActivation[]
  zeroBaseFee: boolean
  contractSizeLimit?: number
  /** Counted in blobs. */
  blobSchedule: Partial<Record<Fork, { target: number; max: number; baseFeeUpdateFraction: bigint }>>
  depositContractAddress?: Hex
  withdrawalRequestContractAddress?: Hex
  consolidationRequestContractAddress?: Hex
  qbft?: QbftOptions
  header: GenesisHeader
  alloc: Map<Hex, GenesisAccount>
}

export interface GenesisHeader {
  parentHash: Hex
  coinbase: Hex
  difficulty: bigint
  gasLimit: bigint
  timestamp: bigint
  extraData: Hex
  mixHash: Hex
  /** Eight bytes. */
  nonce: Hex
  baseFee?: bigint
  blobGasUsed?: bigint
  excessBlobGas?: bigint
}

export interface GenesisAccount {
  balance: bigint
  nonce: bigint
  code: Hex
  /** By 32-byte slot; holds no zero value. */
  storage: Map<Hex, bigint>
}

/** What both `config.qbft` and a transition can set. */
export interface QbftSettings {
  blockPeriodSeconds?: number
  blockPeriodMs?: number
  emptyBlockPeriodSeconds?: number
  blockReward?: bigint
  /** null is the blank value: back to the proposer. */
  miningBeneficiary?: Hex | null
  perTxGasLimit?: bigint
  validatorContractAddress?: Hex
}

export interface QbftOptions extends QbftSettings {
  requestTimeoutSeconds?: number
  /** The cap on the round timer, under GoQuorum's name `maxrequesttimeoutseconds`. Besu has none. */
  maxRequestTimeoutSeconds?: number
  epochLength?: number
  /** Ascending by block. */
  transitions: QbftTransition[]
}

export interface QbftTransition extends QbftSettings {
  block: number
  validators?: Hex[]
  validatorSelectionMode?: 'blockheader' | 'contract'
}
