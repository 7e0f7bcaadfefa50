import { LRUCache } from 'lru-cache'
import type { Hex } from '../../../base/hex.ts'
import { EMPTY_TRIE_ROOT } from '../../../base/keccak.ts'
import type { Account, AccountChange, StateChanges } from '../state/types.ts'
import { counted } from './counted.ts'

export interface CacheSizes {
  accounts: number
  slots: number
  codeBytes: number
}

/** An account that is known not to exist. */
export const ABSENT = 'absent'

/** Some of the state after one block. What it lacks reads as undefined, and what was used longest ago goes first. */
export class StateCache {
  readonly #accounts: LRUCache<Hex, Account | typeof ABSENT>
  /** Slots are filed under a number for their account, so that all of them can be given up in one step. */
  readonly #storageIds: LRUCache<Hex, number>
  readonly #slots: LRUCache<string, bigint>
  readonly #codes: LRUCache<Hex, Uint8Array>
  #lastStorageId = 0

  constructor({ accounts, slots, codeBytes }: CacheSizes) {
    this.#accounts = new LRUCache(counted(accounts))
    this.#storageIds = new LRUCache(counted(accounts))
    this.#slots = new LRUCache(counted(slots))
    this.#codes = new LRUCache({ maxSize: codeBytes, sizeCalculation: (code) => Math.max(1, code.length) })
  }

  account(address: Hex): Account | typeof ABSENT | undefined {
    return this.#accounts.get(address)
  }

  slot(address: Hex, slot: Hex): bigint | undefined {
    const id = this.#storageIds.get(address)
    return id === undefined ? undefined : this.#slots.get(id + slot)
  }

  code(codeHash: Hex): Uint8Array | undefined {
    return this.#codes.get(codeHash)
  }

  setAccount(address: Hex, account: Account | undefined): void {
    this.#accounts.set(address, account ?? ABSENT)
  }

  setSlot(address: Hex, slot: Hex, value: bigint): void {
    const id = this.#storageIds.get(address) ?? ++this.#lastStorageId
    this.#storageIds.set(address, id)
    this.#slots.set(id + slot, value)
  }

  setCode(codeHash: Hex, code: Uint8Array): void {
    this.#codes.set(codeHash, code)
  }

  /** Moves on to the child block that made these changes. Returns how many entries that touched. */
  advance({ accounts, codes }: StateChanges): number {
    let count = accounts.size + codes.size
    for (const [codeHash, code] of codes) this.setCode(codeHash, code)
    for (const [address, change] of accounts) {
      if (!change || change.storageCleared) this.#storageIds.delete(address)
      if (change) this.#changeAccount(address, change)
      else this.setAccount(address, undefined)
      count += change?.storage.size ?? 0
    }
    return count
  }

  clear(): void {
    for (const entries of [this.#accounts, this.#storageIds, this.#slots, this.#codes]) entries.clear()
  }

  sizes(): CacheSizes {
    return { accounts: this.#accounts.size, slots: this.#slots.size, codeBytes: this.#codes.calculatedSize }
  }

  /** Only the trie knows a new storage root, so an account whose root may have changed is left to be read again. */
  #changeAccount(address: Hex, { nonce, balance, codeHash, storageCleared, storage }: AccountChange): void {
    for (const [slot, value] of storage) this.setSlot(address, slot, value)
    const before = storageCleared ? ABSENT : this.#accounts.peek(address)
    const storageRoot = before === ABSENT ? EMPTY_TRIE_ROOT : before?.storageRoot
    if (storageRoot && storage.size === 0) this.setAccount(address, { nonce, balance, codeHash, storageRoot })
    else this.#accounts.delete(address)
  }
}
