import type { GenesisAccount } from '../../base/genesis.ts'
import { type Hex, toHex, toWord } from '../../base/hex.ts'

/** A file of fixtures/compiled. Its hex has no prefix. */
export interface Compiled<Signature extends string> {
  code: string
  selectors: Record<Signature, string>
}

/** Calldata for a function whose arguments are numbers, addresses, words and, given as arrays, `bytes`. */
export function encodeCall<Signature extends string>(
  contract: Compiled<Signature>,
  signature: NoInfer<Signature>,
  ...args: (Hex | bigint | number | Uint8Array)[]
): Hex {
  const word = (value: Hex | bigint | number) => toWord(BigInt(value)).slice(2)
  let tail = ''
  const head = args.map((arg) => {
    if (!(arg instanceof Uint8Array)) return word(arg)
    const offset = 32 * args.length + tail.length / 2
    const digits = toHex(arg).slice(2)
    tail += word(arg.length) + digits.padEnd(64 * Math.ceil(arg.length / 32), '0')
    return word(offset)
  })
  return `0x${contract.selectors[signature]}${head.join('')}${tail}`
}

export function contractAccount(contract: Compiled<string>, storage = new Map<Hex, bigint>()): GenesisAccount {
  return { balance: 0n, nonce: 1n, code: `0x${contract.code}`, storage }
}
