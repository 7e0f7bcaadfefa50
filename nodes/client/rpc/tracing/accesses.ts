import { getActivePrecompiles } from '@ethereumjs/evm'
import { type Hex, toHex, toWord } from '../../../../base/hex.ts'
import type { AccessListEntry, ChainSpec, Header } from '../../chain/types.ts'
import { commonFor } from '../../execution/common.ts'
import type { Observer } from '../../execution/observer.ts'

/** Where on the stack, from its top, an opcode has the account that it touches. */
const ACCOUNT_DEPTHS: Record<string, number> = {
  BALANCE: 1,
  EXTCODESIZE: 1,
  EXTCODECOPY: 1,
  EXTCODEHASH: 1,
  SELFDESTRUCT: 1,
  CALL: 2,
  CALLCODE: 2,
  DELEGATECALL: 2,
  STATICCALL: 2,
}

/** Gathers an EIP-2930 list, on top of `given`. An account that is warm anyway is listed only for its slots. */
export function accessGatherer(
  given: readonly AccessListEntry[],
  spec: ChainSpec,
  header: Header,
): Observer & { list(): AccessListEntry[] } {
  const slots = new Map(given.map(({ address, storageKeys }) => [address, new Set(storageKeys)]))
  const precompiles = getActivePrecompiles(commonFor(spec.genesis, spec.forkAt(header)))
  const warm = new Set([...precompiles.keys()].map((digits) => `0x${digits}`))
  const touch = (address: Hex) => slots.get(address) ?? slots.set(address, new Set()).get(address)

  return {
    enter({ caller, depth }) {
      if (depth === 0) warm.add(toHex(caller.bytes))
    },
    step({ opcode: { name }, stack, address, depth }) {
      if (depth === 0) warm.add(toHex(address.bytes))
      const item = stack[stack.length - (ACCOUNT_DEPTHS[name] ?? 1)]
      if (item === undefined) return undefined
      if (name === 'SLOAD' || name === 'SSTORE') touch(toHex(address.bytes))?.add(toWord(item))
      if (name in ACCOUNT_DEPTHS) touch(`0x${toWord(item).slice(-40)}`)
      return undefined
    },
    list: () =>
      [...slots].flatMap(([address, keys]) =>
        keys.size === 0 && warm.has(address) ? [] : { address, storageKeys: [...keys] },
      ),
  }
}
