import type { GenesisAccount } from '../../base/genesis.ts'
import { fromHex, type Hex, toWord } from '../../base/hex.ts'
import { keccakHex } from '../../base/keccak.ts'
import validatorSet from '../../fixtures/compiled/ValidatorSet.json' with { type: 'json' }
import { contractAccount, encodeCall } from './contract.ts'
import { adminAccount } from './keys.ts'

/** Where the contract lives, unless the user's genesis names an address. */
export const VALIDATOR_CONTRACT_ADDRESS: Hex = '0x0000000000000000000000000000000000001001'

/** The calldata of a change, which only `adminAccount()` may send. It holds from the next epoch. */
export function validatorContractCall(action: 'add' | 'remove', validator: Hex): Hex {
  return encodeCall(validatorSet, `${action}Validator(address)`, validator)
}

export function validatorContractAccount(validators: readonly Hex[], epochLength: number): GenesisAccount {
  const { slots } = validatorSet
  const firstTermSlot = BigInt(keccakHex(fromHex(toWord(slots.terms))))
  const storage = new Map([
    [toWord(slots.admin), BigInt(adminAccount().address)],
    [toWord(slots.epochLength), BigInt(epochLength)],
    [toWord(slots.terms), BigInt(validators.length)],
  ])
  // A term fills one slot, with the address lowest. From block 0 and without an end, it is the address alone.
  for (const [index, validator] of validators.entries())
    storage.set(toWord(firstTermSlot + BigInt(index)), BigInt(validator))
  return contractAccount(validatorSet, storage)
}
