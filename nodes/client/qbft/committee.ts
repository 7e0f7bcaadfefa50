import { type Hex, ZERO_ADDRESS } from '../../../base/hex.ts'

/** ceil(2n/3). With 2f+1, two quorums need not share an honest validator unless n is 3f+1. */
export function quorumOf(validatorCount: number): number {
  return Math.ceil((2 * validatorCount) / 3)
}

export function faultsTolerated(validatorCount: number): number {
  return Math.floor((validatorCount - 1) / 3)
}

/** Lower-case hex of one length sorts as its bytes do. */
export function ascending(addresses: Iterable<Hex>): Hex[] {
  return [...new Set(addresses)].sort()
}

/** Turns go up the sorted list from the parent's coinbase, which may have left it. An empty set has the zero address. */
export function proposerOf(validators: readonly Hex[], parentCoinbase: Hex, round: number): Hex {
  const first = Math.max(
    0,
    validators.findIndex((address) => address > parentCoinbase),
  )
  return validators[(first + (round % validators.length)) % validators.length] ?? ZERO_ADDRESS
}
