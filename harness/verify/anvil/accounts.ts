import { gunzipSync } from 'node:zlib'
import type { Genesis, GenesisAccount } from '../../../base/genesis.ts'
import { bigIntToBytes, fromHex, type Hex, toQuantity, toWord } from '../../../base/hex.ts'
import { EMPTY_TRIE_ROOT, keccakHex } from '../../../base/keccak.ts'
import type { AccountWrites } from '../block-writes.ts'
import { StateDraft } from '../state-draft.ts'
import { StateStore } from '../state-store.ts'

/** A whole state. */
export type Accounts = Genesis['alloc']

/** As in anvil's state files. */
type DumpedAccounts = Record<Hex, { nonce: number; balance: Hex; code: Hex; storage: Record<Hex, Hex> }>

const ABSENT: GenesisAccount = { nonce: 0n, balance: 0n, code: '0x', storage: new Map() }

export function isEmpty({ nonce, balance, code }: GenesisAccount): boolean {
  return nonce === 0n && balance === 0n && code === '0x'
}

/** The `blanked` accounts lose the code that anvil gives them by itself. */
export function toDump(accounts: Accounts, blanked: Hex[]): DumpedAccounts {
  const all = [...blanked.map((address) => [address, ABSENT] as const), ...accounts]
  return Object.fromEntries(
    all.map(([address, { nonce, balance, code, storage }]) => {
      const slots = Object.fromEntries([...storage].map(([slot, value]) => [slot, toWord(value)]))
      return [address, { nonce: Number(nonce), balance: toQuantity(balance), code, storage: slots }]
    }),
  )
}

/**
 * Reads the answer to `anvil_dumpState`. anvil keeps each account that was ever looked up and each slot that is back at
 * zero, which no state has. Only a genesis can hold an empty account, so those that `before` has stay.
 */
export function fromDump(dump: Hex, before: Accounts): Accounts {
  const dumped: DumpedAccounts = JSON.parse(gunzipSync(fromHex(dump)).toString()).accounts
  const accounts: Accounts = new Map()
  for (const [address, { nonce, balance, code, storage }] of Object.entries(dumped)) {
    const slots = Object.entries(storage).map(([slot, value]) => [slot as Hex, BigInt(value)] as const)
    const account = {
      nonce: BigInt(nonce),
      balance: BigInt(balance),
      code,
      storage: new Map(slots.filter(([, value]) => value !== 0n)),
    }
    const earlier = before.get(address as Hex)
    if (!isEmpty(account) || (earlier && isEmpty(earlier))) accounts.set(address as Hex, account)
  }
  return accounts
}

export function writesBetween(before: Accounts, after: Accounts): Map<Hex, AccountWrites> {
  const writes = new Map<Hex, AccountWrites>()
  for (const address of new Set([...before.keys(), ...after.keys()])) {
    const [old, now] = [before.get(address) ?? ABSENT, after.get(address) ?? ABSENT]
    const changes: AccountWrites = { slots: new Map() }
    for (const slot of new Set([...old.storage.keys(), ...now.storage.keys()])) {
      const change = { before: old.storage.get(slot) ?? 0n, after: now.storage.get(slot) ?? 0n }
      if (change.before !== change.after) changes.slots.set(slot, change)
    }
    for (const field of ['balance', 'nonce'] as const)
      if (old[field] !== now[field]) changes[field] = { before: old[field], after: now[field] }
    if (old.code !== now.code) changes.code = { before: old.code, after: now.code }
    if (
      changes.slots.size > 0 ||
      changes.balance ||
      changes.nonce ||
      changes.code ||
      before.has(address) !== after.has(address)
    )
      writes.set(address, changes)
  }
  return writes
}

/** Gives the root of each state that it is handed, and hashes only what differs from the last one. */
export function createRootHasher(): (accounts: Accounts) => Hex {
  const store = new StateStore()
  let last = { accounts: new Map() as Accounts, root: EMPTY_TRIE_ROOT }
  return (accounts) => {
    if (accounts === last.accounts) return last.root
    const draft = new StateDraft(store, last.root)
    for (const [address, { code, slots }] of writesBetween(last.accounts, accounts)) {
      const account = accounts.get(address)
      if (!account) {
        draft.delete(address)
        continue
      }
      draft.change(address, { nonce: account.nonce, balance: account.balance })
      if (code) draft.setCode(address, keccakHex(fromHex(code.after)), fromHex(code.after))
      for (const [slot, { after }] of slots) draft.setSlot(address, slot, bigIntToBytes(after))
    }
    last = { accounts, root: draft.settle() }
    return last.root
  }
}
