import { isDeepStrictEqual } from 'node:util'
import { InputError } from '../../base/errors.ts'
import type { Genesis, GenesisAccount } from '../../base/genesis.ts'
import type { Hex } from '../../base/hex.ts'
import { contractAccount } from './contract.ts'
import { adminAccount, authorityOf, fundedAccounts, loadSenders } from './keys.ts'
import { LOAD_CONTRACTS } from './load-contracts.ts'
import type { KeyPair } from './plan.ts'
import { sparseStorage } from './sparse-storage.ts'

const ETHER = 10n ** 18n
const ACCOUNT_BALANCE = 1_000_000n * ETHER
/** Enough to fill blocks for longer than any run, at the highest fee that a load offers. */
const LOAD_SENDER_BALANCE = 1_000_000_000_000n * ETHER

/** The accounts of `base`, with the devnet's own beside them. */
export function planAlloc(
  base: Genesis,
  { senders, validatorContracts = new Map() }: { senders: KeyPair[]; validatorContracts?: Map<Hex, GenesisAccount> },
): Genesis['alloc'] {
  const alloc = new Map(base.alloc)

  function add(address: Hex, account: GenesisAccount, purpose: string): void {
    const existing = alloc.get(address)
    if (existing && !isDeepStrictEqual(existing, account))
      throw new InputError(`the genesis has an account at ${address}, where the devnet keeps ${purpose}`, {
        details: ['Remove it from "alloc".'],
      })
    alloc.set(address, account)
  }

  for (const { address } of [...fundedAccounts(), adminAccount()])
    add(address, holding(ACCOUNT_BALANCE), 'a funded account')
  for (const { address } of senders) add(address, holding(LOAD_SENDER_BALANCE), 'a sender of loads')
  // anvil miscounts the gas of an authorization by an account that does not exist, and could not replay the load.
  for (const { address } of loadSenders()) add(authorityOf(address).address, holding(1n), 'an authority for loads')
  for (const contract of Object.values(LOAD_CONTRACTS)) {
    const storage = contract === LOAD_CONTRACTS.sparseStore ? sparseStorage() : undefined
    add(contract.address, contractAccount(contract, storage), 'a contract for loads')
  }

  const ownContracts = [base.qbft, ...(base.qbft?.transitions ?? [])].map((entry) => entry?.validatorContractAddress)
  for (const [address, account] of validatorContracts) {
    // The file's own validator contract names validators whose keys the devnet lacks, so it has to give way.
    if (ownContracts.includes(address)) alloc.set(address, { ...account, balance: alloc.get(address)?.balance ?? 0n })
    else add(address, account, 'its validator contract')
  }
  return alloc
}

function holding(balance: bigint): GenesisAccount {
  return { balance, nonce: 0n, code: '0x', storage: new Map() }
}
