import type { GenesisAccount } from '../../base/genesis.ts'
import { type Hex, toWord } from '../../base/hex.ts'

/** A file of fixtures/compiled. Its hex has no prefix. */
export interface Compiled<Signature extends string> {
  code: string
  selectors: Record<Signature, string>
}

/** Calldata for a function whose arguments are all numbers and addresses. */
export function encodeCall<Signature extends string>(
  contract: Compiled<Signature>,
  signature: NoInfer<Signature>,
  ...args: (Hex | bigint | number)[]
): Hex {
  return `0x${contract.selectors[signature]}${args.map((arg) => toWord(BigInt(arg)).slice(2)).join('')}`
}

export function contractAccount(contract: Compiled<string>, storage = new Map<Hex, bigint>()): GenesisAccount {
  return { balance: 0n, nonce: 1n, code: `0x${contract.code}`, storage }
}
