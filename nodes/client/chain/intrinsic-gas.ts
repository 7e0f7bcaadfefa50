import type { Hex } from '../../../base/hex.ts'
import type { BlockPosition, ChainSpec, Transaction } from './types.ts'

export const TRANSFER_GAS = 21_000n

type Priced = Pick<Transaction, 'to' | 'value' | 'data' | 'accessList' | 'authorizations'>

interface Prices {
  upFront: number
  floor: number
}

/** The least gas limit that the transaction can have. */
export function intrinsicGas(tx: Priced, spec: ChainSpec, position: BlockPosition, sender?: Hex): bigint {
  const { upFront, floor } = intrinsicPrices(tx, spec, position, sender)
  return BigInt(Math.max(upFront, floor))
}

/** What is charged before the transaction runs, and the least that it pays in the end (EIP-7623). */
export function intrinsicPrices(tx: Priced, spec: ChainSpec, position: BlockPosition, sender?: Hex): Prices {
  let zeroBytes = 0
  for (const byte of tx.data) if (byte === 0) zeroBytes++
  const otherBytes = tx.data.length - zeroBytes

  let gas = 4 * zeroBytes + (spec.isActive('istanbul', position) ? 16 : 68) * otherBytes
  if (tx.to === undefined && spec.isActive('shanghai', position)) gas += 2 * Math.ceil(tx.data.length / 32)
  if (spec.isActive('amsterdam', position)) return amsterdamPrices(tx, gas, sender)

  if (tx.to === undefined && spec.isActive('homestead', position)) gas += 32_000
  for (const entry of tx.accessList) gas += 2400 + 1900 * entry.storageKeys.length
  gas += 25_000 * tx.authorizations.length

  const floor = spec.isActive('prague', position) ? 10 * (zeroBytes + 4 * otherBytes) : 0
  return { upFront: Number(TRANSFER_GAS) + gas, floor: Number(TRANSFER_GAS) + floor }
}

/** EIPs 2780, 7976, 7981, 8037 and 8038. What depends on the state is charged as the transaction runs. */
function amsterdamPrices(
  { to, value, data, accessList, authorizations }: Priced,
  dataGas: number,
  sender?: Hex,
): Prices {
  let base = 12_000
  if (to === undefined) base += 12_000
  else if (to !== sender) base += value > 0n ? 9000 : 3000

  let gas = dataGas + 7816 * authorizations.length
  for (const { storageKeys } of accessList) {
    base += 64 * (20 + 32 * storageKeys.length)
    gas += 2900 + 2000 * storageKeys.length
  }
  return { upFront: base + gas, floor: base + 64 * data.length }
}
