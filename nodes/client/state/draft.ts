import type { Hex } from '../../../base/hex.ts'
import { EMPTY_CODE_HASH, EMPTY_TRIE_ROOT, keccakHex } from '../../../base/keccak.ts'
import { StateError } from './errors.ts'
import type { Account, StateChanges, StateView } from './types.ts'

export type AccountFields = Omit<Account, 'storageRoot'>

interface DraftStorage {
  /** Whether the view's slots are gone. */
  readonly cleared: boolean
  readonly slots: Map<Hex, bigint>
  nonZeroCount: number
}

interface DraftAccount {
  readonly fields: Readonly<AccountFields>
  readonly storage: DraftStorage
}

export const NEW_ACCOUNT: Readonly<AccountFields> = { nonce: 0n, balance: 0n, codeHash: EMPTY_CODE_HASH }

/** The writes of one block over its parent's state, with a journal to undo them. The block's gas bounds its size. */
export class StateDraft {
  readonly #view: StateView
  readonly #read = new Map<Hex, Account | undefined>()
  /** null for an account that was deleted. */
  readonly #accounts = new Map<Hex, DraftAccount | null>()
  readonly #codes = new Map<Hex, Uint8Array>()
  readonly #undos: (() => void)[] = []
  /** The length of `#undos` at each open checkpoint. */
  readonly #checkpoints: number[] = []

  constructor(view: StateView) {
    this.#view = view
  }

  account(address: Hex): Readonly<AccountFields> | undefined {
    const draft = this.#accounts.get(address)
    return draft === undefined ? this.#accountBefore(address) : draft?.fields
  }

  /**
   * Storage from before the block counts until it is cleared as a whole, even if each slot has been zeroed: only
   * the trie knows whether another is left. An account that zeroes slots has run code, so it has code or a nonce.
   */
  hasStorage(address: Hex): boolean {
    const draft = this.#accounts.get(address)
    if (draft === null) return false
    if (draft && draft.storage.nonZeroCount > 0) return true
    return !draft?.storage.cleared && this.#hadStorage(address)
  }

  storage(address: Hex, slot: Hex): bigint {
    const written = this.#accounts.get(address)?.storage.slots.get(slot)
    if (written !== undefined) return written
    if (this.isStorageCleared(address) || !this.#hadStorage(address)) return 0n
    return this.#view.storage(address, slot)
  }

  /** Whether the slots from before the block are gone. */
  isStorageCleared(address: Hex): boolean {
    const draft = this.#accounts.get(address)
    return draft === null || draft?.storage.cleared === true
  }

  code(codeHash: Hex): Uint8Array {
    return this.#codes.get(codeHash) ?? this.#view.code(codeHash)
  }

  /** Whether reading this code takes it from before the block. */
  isParentCode(codeHash: Hex): boolean {
    return codeHash !== EMPTY_CODE_HASH && !this.#codes.has(codeHash)
  }

  /** Keeps the account's storage. */
  setAccount(address: Hex, fields: Readonly<AccountFields>): DraftAccount {
    const before = this.#accounts.get(address)
    const draft = { fields, storage: before?.storage ?? newStorage(before === null) }
    this.#set(this.#accounts, address, draft)
    return draft
  }

  deleteAccount(address: Hex): void {
    this.#set(this.#accounts, address, null)
  }

  /** Creates the account if there is none. */
  setCode(address: Hex, code: Uint8Array): void {
    const codeHash = keccakHex(code)
    if (code.length > 0) this.#set(this.#codes, codeHash, code)
    const { nonce, balance } = this.account(address) ?? NEW_ACCOUNT
    this.setAccount(address, { nonce, balance, codeHash })
  }

  setStorage(address: Hex, slot: Hex, value: bigint): void {
    const fields = this.account(address)
    if (!fields) throw new StateError(`cannot write the storage of ${address}: there is no such account`)
    const { storage } = this.#accounts.get(address) ?? this.setAccount(address, fields)
    const gained = Number(value !== 0n) - Number((storage.slots.get(slot) ?? 0n) !== 0n)
    this.#set(storage.slots, slot, value)
    storage.nonZeroCount += gained
    this.#journal(() => {
      storage.nonZeroCount -= gained
    })
  }

  /** Creates the account if there is none. */
  clearStorage(address: Hex): void {
    this.#set(this.#accounts, address, { fields: this.account(address) ?? NEW_ACCOUNT, storage: newStorage(true) })
  }

  get checkpointCount(): number {
    return this.#checkpoints.length
  }

  checkpoint(): void {
    this.#checkpoints.push(this.#undos.length)
  }

  commit(): void {
    this.#closeCheckpoint()
    if (this.#checkpoints.length === 0) this.#undos.length = 0
  }

  revert(): void {
    const length = this.#closeCheckpoint()
    while (this.#undos.length > length) this.#undos.pop()?.()
  }

  /** A copy, which later writes leave alone. */
  changes(): StateChanges {
    const changes: StateChanges = { accounts: new Map(), codes: new Map() }
    for (const [address, draft] of this.#accounts) {
      if (draft === null) {
        changes.accounts.set(address, null)
        continue
      }
      const { nonce, balance, codeHash } = draft.fields
      const { cleared, slots } = draft.storage
      changes.accounts.set(address, { nonce, balance, codeHash, storageCleared: cleared, storage: new Map(slots) })
      const code = this.#codes.get(codeHash)
      if (code) changes.codes.set(codeHash, code)
    }
    return changes
  }

  #accountBefore(address: Hex): Account | undefined {
    if (!this.#read.has(address)) this.#read.set(address, this.#view.account(address))
    return this.#read.get(address)
  }

  #hadStorage(address: Hex): boolean {
    return (this.#accountBefore(address)?.storageRoot ?? EMPTY_TRIE_ROOT) !== EMPTY_TRIE_ROOT
  }

  #set<Value>(map: Map<Hex, Value>, key: Hex, value: Value): void {
    const before = map.get(key)
    map.set(key, value)
    this.#journal(() => (before === undefined ? map.delete(key) : map.set(key, before)))
  }

  #journal(undo: () => void): void {
    if (this.#checkpoints.length > 0) this.#undos.push(undo)
  }

  #closeCheckpoint(): number {
    const length = this.#checkpoints.pop()
    if (length === undefined) throw new StateError('no checkpoint is open')
    return length
  }
}

function newStorage(cleared: boolean): DraftStorage {
  return { cleared, slots: new Map(), nonZeroCount: 0 }
}
