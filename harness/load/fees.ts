import type { Fees } from './sign.ts'

const GWEI = 10n ** 9n
/** Full blocks raise the base fee by an eighth each, so this outlasts 35 of them in a row. */
const HEADROOM_FACTOR = 64n
/** Covers the base fee of the first London block, and that of a node which is still syncing the first blocks. */
const CAP_MIN = 100n * GWEI
/** Offers that followed the base fee without end would drive it, under overload, past any balance. */
const CAP_MAX = 1_000_000n * GWEI

/** Whether loads must let the base fee fall, before their backlog lifts it to where offers lose their headroom. */
export function isTooDear(baseFee: bigint): boolean {
  return baseFee * HEADROOM_FACTOR * 8n > CAP_MAX
}

function feeCap(baseFee: bigint): bigint {
  const cap = baseFee * HEADROOM_FACTOR
  if (cap < CAP_MIN) return CAP_MIN
  return cap < CAP_MAX ? cap : CAP_MAX
}

/** One tip for all: a lower one would starve behind a backlog until the base fee had passed its cap. */
export function loadFees(baseFee: bigint): Fees {
  return { maxFeePerGas: feeCap(baseFee), maxPriorityFeePerGas: GWEI }
}

/** Unless told otherwise, a single transaction outbids the loads, so that a backlog of theirs does not starve it. */
export function singleFees(baseFee: bigint, { maxFeePerGas, maxPriorityFeePerGas }: Partial<Fees>): Fees {
  const tip = maxPriorityFeePerGas ?? maxFeePerGas ?? 2n * feeCap(baseFee)
  return { maxFeePerGas: maxFeePerGas ?? feeCap(baseFee) + tip, maxPriorityFeePerGas: tip }
}
