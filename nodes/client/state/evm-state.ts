import type { AccountFields, StateManagerInterface } from '@ethereumjs/common'
import { Account, Address } from '@ethereumjs/util'
import { bigIntToBytes, bytesToBigInt, fromHex, toHex } from '../../../base/hex.ts'
import { EMPTY_CODE_HASH, EMPTY_TRIE_ROOT } from '../../../base/keccak.ts'
import type { AccessLog } from './access-log.ts'
import { StateError } from './errors.ts'
import type { LoggedDraft } from './logged-draft.ts'

const NO_CODE = fromHex(EMPTY_CODE_HASH)
const NO_STORAGE = fromHex(EMPTY_TRIE_ROOT)
/** The EVM looks at a storage root only to see whether it is empty (EIP-7610), so no trie is hashed for it. */
const SOME_STORAGE = new Uint8Array(32).fill(0xff)

/**
 * The caller of system calls. The library looks up every caller, where the protocol does not look up this one, so this
 * very object reads as no account. The same address, named by a transaction or an opcode, is like any other.
 */
export const SYSTEM_CALLER = new Address(fromHex('0xfffffffffffffffffffffffffffffffffffffffe'))

/** A block's draft as the library's EVM reads and writes it. It gives no roots: those come from `StateStore.derive`. */
export class EvmState implements StateManagerInterface {
  #state: LoggedDraft
  readonly #originalSlots = new Map<string, Uint8Array>()

  /** Each slot as the transaction found it. The EVM asks before it first writes a slot, to price the write. */
  readonly originalStorageCache = {
    get: async (address: Address, slot: Uint8Array): Promise<Uint8Array> => {
      const key = toHex(address.bytes) + toHex(slot)
      const value = this.#originalSlots.get(key) ?? this.#storage(address, slot)
      this.#originalSlots.set(key, value)
      return value
    },
    clear: (): void => this.#originalSlots.clear(),
  }

  constructor(state: LoggedDraft) {
    this.#state = state
  }

  /** So that one VM can run block after block. */
  reset(state: LoggedDraft): void {
    this.#state = state
    this.#originalSlots.clear()
  }

  get log(): AccessLog {
    return this.#state.log
  }

  /** A new object each time, because the VM changes accounts in place before it decides to put them. */
  async getAccount(address: Address): Promise<Account | undefined> {
    if (address === SYSTEM_CALLER) return undefined
    const key = toHex(address.bytes)
    const fields = this.#state.account(key)
    if (!fields) return undefined
    const storageRoot = this.#state.draft.hasStorage(key) ? SOME_STORAGE : NO_STORAGE
    const codeHash = fields.codeHash === EMPTY_CODE_HASH ? NO_CODE : fromHex(fields.codeHash)
    return new Account(fields.nonce, fields.balance, storageRoot, codeHash)
  }

  async putAccount(address: Address, account?: Account): Promise<void> {
    if (!account) return this.deleteAccount(address)
    const codeHash = account.codeHash === NO_CODE ? EMPTY_CODE_HASH : toHex(account.codeHash)
    this.#state.change(toHex(address.bytes), { nonce: account.nonce, balance: account.balance, codeHash })
  }

  async deleteAccount(address: Address): Promise<void> {
    this.#state.deleteAccount(toHex(address.bytes))
  }

  async modifyAccountFields(address: Address, { nonce, balance, codeHash }: AccountFields): Promise<void> {
    this.#state.change(toHex(address.bytes), { nonce, balance, codeHash: codeHash && toHex(codeHash) })
  }

  async getCode(address: Address): Promise<Uint8Array> {
    return this.#state.code(toHex(address.bytes))
  }

  async getCodeSize(address: Address): Promise<number> {
    return (await this.getCode(address)).length
  }

  async putCode(address: Address, code: Uint8Array): Promise<void> {
    // A copy, since deployed code can be a window on the EVM's memory.
    this.#state.setCode(toHex(address.bytes), new Uint8Array(code))
  }

  async getStorage(address: Address, slot: Uint8Array): Promise<Uint8Array> {
    return this.#storage(address, slot)
  }

  async putStorage(address: Address, slot: Uint8Array, value: Uint8Array): Promise<void> {
    if (slot.length !== 32 || value.length > 32)
      throw new StateError(`a slot has 32 bytes and its value at most 32, not ${slot.length} and ${value.length}`)
    this.#state.setStorage(toHex(address.bytes), toHex(slot), bytesToBigInt(value))
  }

  async clearStorage(address: Address): Promise<void> {
    this.#state.clearStorage(toHex(address.bytes))
  }

  async checkpoint(): Promise<void> {
    this.#state.draft.checkpoint()
  }

  async commit(): Promise<void> {
    this.#state.draft.commit()
    this.#endOutermostCall()
  }

  async revert(): Promise<void> {
    this.#state.draft.revert()
    this.#endOutermostCall()
  }

  /** Does nothing: a view never changes, so what was read from it never goes stale. */
  clearCaches(): void {}

  async getStateRoot(): Promise<Uint8Array> {
    throw new StateError('there is no state root within a block, as receipts before Byzantium would need')
  }

  async setStateRoot(): Promise<void> {
    throw new StateError('state is found by block, not by root: reset it to a view')
  }

  async hasStateRoot(): Promise<boolean> {
    throw new StateError('state is found by block, not by root: ask the store for a view')
  }

  shallowCopy(): never {
    throw new StateError('a block in progress cannot be copied: make another EvmState on the view')
  }

  #storage(address: Address, slot: Uint8Array): Uint8Array {
    return bigIntToBytes(this.#state.storage(toHex(address.bytes), toHex(slot)))
  }

  /** `runTx` clears the original slots itself, but a bare `runCall` does not. */
  #endOutermostCall(): void {
    if (this.#state.draft.checkpointCount === 0) this.#originalSlots.clear()
  }
}
