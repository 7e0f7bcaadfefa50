import type { Genesis } from '../../base/genesis.ts'
import type { RpcHeader } from '../history/rpc-objects.ts'
import { forkAt } from '../network/forks.ts'
import { GAS_PER_BLOB } from '../verify/blob-gas.ts'
import type { Fees } from './sign.ts'

export const GWEI = 10n ** 9n
/** Of a transfer of ether, with no data. */
export const PLAIN_GAS = 21_000n
/** Full blocks raise the base fee by an eighth each, so this outlasts 35 of them in a row. */
const HEADROOM_FACTOR = 64n
/** Covers the base fee of the first London block, and that of a node which is still syncing the first blocks. */
const CAP_MIN = 100n * GWEI
/** Offers that followed the base fee without end would drive it, under overload, past any balance. */
const CAP_MAX = 1_000_000n * GWEI

/** Whether loads must let a base fee fall, before their backlog lifts it to where offers lose their headroom. */
export function isTooDear(baseFee: bigint): boolean {
  return baseFee * HEADROOM_FACTOR * 8n > CAP_MAX
}

function feeCap(baseFee: bigint): bigint {
  const cap = baseFee * HEADROOM_FACTOR
  if (cap < CAP_MIN) return CAP_MIN
  return cap < CAP_MAX ? cap : CAP_MAX
}

/** One tip for all: a lower one would starve behind a backlog until the base fee had passed its cap. */
export function loadFees(baseFee: bigint, blobBaseFee = 0n): Fees {
  return { maxFeePerGas: feeCap(baseFee), maxPriorityFeePerGas: GWEI, maxFeePerBlobGas: feeCap(blobBaseFee) }
}

/** Unless told otherwise, a single transaction outbids the loads, so that a backlog of theirs does not starve it. */
export function singleFees(baseFee: bigint, { maxFeePerGas, maxPriorityFeePerGas }: Partial<Fees>): Fees {
  const tip = maxPriorityFeePerGas ?? maxFeePerGas ?? 2n * feeCap(baseFee)
  return { maxFeePerGas: maxFeePerGas ?? feeCap(baseFee) + tip, maxPriorityFeePerGas: tip }
}

/** Rounded up to a power of two, which is close enough for an offer. It moves about as fast as the base fee. */
export function blobBaseFeeOf(genesis: Genesis, header: RpcHeader | undefined): bigint {
  const schedule = header && genesis.blobSchedule[forkAt(genesis, Number(header.number), BigInt(header.timestamp))]
  if (!schedule) return 0n
  // The fee is e to the power of the excess over the fraction, and e is 2 to the power of 1.443.
  const doublings = (1443n * BigInt(header.excessBlobGas ?? 0)) / (1000n * schedule.baseFeeUpdateFraction)
  return 2n << (doublings < 256n ? doublings : 256n)
}

/** The most that a transaction can take from its sender. */
export function costOf(
  transaction: Omit<Fees, 'maxPriorityFeePerGas'> & { gas: bigint; value?: bigint; blobs?: readonly unknown[] },
): bigint {
  const { gas, maxFeePerGas, value = 0n, blobs = [], maxFeePerBlobGas = 0n } = transaction
  return gas * maxFeePerGas + value + BigInt(blobs.length * GAS_PER_BLOB) * maxFeePerBlobGas
}
