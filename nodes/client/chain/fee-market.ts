import { bigIntMax, bigIntMin } from '@ethereumjs/util'
import { FORKS, type Fork, GAS_LIMIT_MAX, GAS_LIMIT_MIN, type Genesis } from '../../../base/genesis.ts'
import type { ChainSpec, Header } from './types.ts'

export const INITIAL_BASE_FEE = 1_000_000_000n
export const GAS_PER_BLOB = 131_072n
export const GAS_LIMIT_BOUND_DIVISOR = 1024n
const BLOB_BASE_COST = 8192n
const WORD_MAX = 2n ** 256n - 1n

type BlobLimits = NonNullable<Genesis['blobSchedule'][Fork]>

const CANCUN_BLOB_LIMITS: BlobLimits = { target: 3, max: 6, baseFeeUpdateFraction: 3_338_477n }
const LATER_BLOB_LIMITS: Genesis['blobSchedule'] = {
  prague: { target: 6, max: 9, baseFeeUpdateFraction: 5_007_716n },
  bpo1: { target: 10, max: 15, baseFeeUpdateFraction: 8_346_193n },
  bpo2: { target: 14, max: 21, baseFeeUpdateFraction: 11_684_671n },
}

/** EIP-1559, for the child of `parent` that has this timestamp. Undefined before London. */
export function baseFeeAfter(spec: ChainSpec, parent: Header, timestamp: bigint): bigint | undefined {
  if (!spec.isActive('london', { number: parent.number + 1, timestamp })) return undefined
  if (spec.genesis.zeroBaseFee) return 0n
  const { baseFee, gasUsed } = parent
  if (baseFee === undefined) return INITIAL_BASE_FEE
  const target = parent.gasLimit / 2n
  if (gasUsed === target) return baseFee
  if (gasUsed < target) return baseFee - (baseFee * (target - gasUsed)) / target / 8n
  const rise = (baseFee * (gasUsed - target)) / target / 8n
  return baseFee + bigIntMax(rise, 1n)
}

/** The parent's gas limit as its child sees it: doubled where London begins, which keeps the gas target level. */
export function inheritedGasLimit(genesis: Genesis, parent: Header): bigint {
  return londonBlockOf(genesis) === parent.number + 1 ? 2n * parent.gasLimit : parent.gasLimit
}

/** The valid gas limit that is nearest to the target. */
export function gasLimitTowards(inherited: bigint, target = inherited): bigint {
  const stepMax = inherited / GAS_LIMIT_BOUND_DIVISOR - 1n
  const lowest = bigIntMax(inherited - stepMax, GAS_LIMIT_MIN)
  return bigIntMin(bigIntMax(target, lowest), inherited + stepMax, GAS_LIMIT_MAX)
}

/** Undefined unless the genesis names London itself. */
export function londonBlockOf(genesis: Genesis): number | undefined {
  const london = genesis.forks.find(({ fork }) => fork === 'london')
  return london && 'block' in london ? london.block : undefined
}

/** A fork that sets no limits of its own keeps those before it. */
export function blobLimitsOf(genesis: Genesis, fork: Fork): BlobLimits {
  let limits = CANCUN_BLOB_LIMITS
  for (const reached of FORKS.slice(FORKS.indexOf('cancun'), FORKS.indexOf(fork) + 1))
    limits = genesis.blobSchedule[reached] ?? LATER_BLOB_LIMITS[reached] ?? limits
  return limits
}

/** EIP-4844, with the reserve price of EIP-7918 from Osaka on. Undefined before Cancun. */
export function excessBlobGasAfter(spec: ChainSpec, parent: Header, timestamp: bigint): bigint | undefined {
  const position = { number: parent.number + 1, timestamp }
  if (!spec.isActive('cancun', position)) return undefined
  const limits = blobLimitsOf(spec.genesis, spec.forkAt(position))
  const { excessBlobGas = 0n, blobGasUsed = 0n, baseFee = 0n } = parent
  const overTarget = excessBlobGas + blobGasUsed - BigInt(limits.target) * GAS_PER_BLOB
  if (overTarget < 0n) return 0n
  const underReserve =
    spec.isActive('osaka', position) && BLOB_BASE_COST * baseFee > GAS_PER_BLOB * blobFeeOf(limits, excessBlobGas)
  if (!underReserve || limits.max === 0) return overTarget
  return excessBlobGas + (blobGasUsed * BigInt(limits.max - limits.target)) / BigInt(limits.max)
}

/** The Taylor series of EIP-4844. It stops at a fee that no balance can pay, so that any excess takes little time. */
export function blobFeeOf({ baseFeeUpdateFraction: fraction }: BlobLimits, excessBlobGas: bigint): bigint {
  const sumMax = WORD_MAX * fraction
  let sum = 0n
  for (let index = 1n, term = fraction; term > 0n; index++) {
    sum += term
    if (sum > sumMax) return WORD_MAX
    term = (term * excessBlobGas) / (fraction * index)
  }
  return sum / fraction
}
