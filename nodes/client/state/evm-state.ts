import type { AccountFields, StateManagerInterface } from '@ethereumjs/common'
import { Account, Address } from '@ethereumjs/util'
import { bigIntToBytes, bytesToBigInt, fromHex, type Hex, toHex } from '../../../base/hex.ts'
import { EMPTY_CODE_HASH, EMPTY_TRIE_ROOT } from '../../../base/keccak.ts'
import { AccessLog } from './access-log.ts'
import { NEW_ACCOUNT, StateDraft } from './draft.ts'
import { StateError } from './errors.ts'
import type { StateChanges, StateView } from './types.ts'

const NO_CODE = fromHex(EMPTY_CODE_HASH)
const NO_STORAGE = fromHex(EMPTY_TRIE_ROOT)
/** The EVM looks at a storage root only to see whether it is empty (EIP-7610), so no trie is hashed for it. */
const SOME_STORAGE = new Uint8Array(32).fill(0xff)

/**
 * The caller of system calls. The library looks up every caller, where the protocol does not look up this one, so this
 * very object reads as no account. The same address, named by a transaction or an opcode, is like any other.
 */
export const SYSTEM_CALLER = new Address(fromHex('0xfffffffffffffffffffffffffffffffffffffffe'))

/**
 * What the EVM reads and writes while it runs one block. The view underneath is never changed: `changes()` goes to
 * `StateStore.derive`, which is also the only source of roots.
 */
export class EvmState implements StateManagerInterface {
  #draft: StateDraft
  #log: AccessLog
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

  constructor(view: StateView) {
    this.#draft = new StateDraft(view)
    this.#log = new AccessLog(this.#draft)
  }

  /** Forgets every write and checkpoint, so that one VM can run block after block. */
  reset(view: StateView): void {
    this.#draft = new StateDraft(view)
    this.#log = new AccessLog(this.#draft)
    this.#originalSlots.clear()
  }

  changes(): StateChanges {
    return this.#draft.changes()
  }

  /** Of everything but `peek`. */
  get log(): AccessLog {
    return this.#log
  }

  /** For judging a transaction, which must leave no trace if it is turned down. */
  peek(address: Hex): { nonce: bigint; balance: bigint; code: Uint8Array } {
    const { nonce, balance, codeHash } = this.#draft.account(address) ?? NEW_ACCOUNT
    return { nonce, balance, code: this.#draft.code(codeHash) }
  }

  /** A new object each time, because the VM changes accounts in place before it decides to put them. */
  async getAccount(address: Address): Promise<Account | undefined> {
    if (address === SYSTEM_CALLER) return undefined
    const key = this.#read(address)
    const fields = this.#draft.account(key)
    if (!fields) return undefined
    const storageRoot = this.#draft.hasStorage(key) ? SOME_STORAGE : NO_STORAGE
    const codeHash = fields.codeHash === EMPTY_CODE_HASH ? NO_CODE : fromHex(fields.codeHash)
    return new Account(fields.nonce, fields.balance, storageRoot, codeHash)
  }

  async putAccount(address: Address, account?: Account): Promise<void> {
    if (!account) return this.deleteAccount(address)
    const codeHash = account.codeHash === NO_CODE ? EMPTY_CODE_HASH : toHex(account.codeHash)
    this.#draft.setAccount(this.#write(address), { nonce: account.nonce, balance: account.balance, codeHash })
  }

  async deleteAccount(address: Address): Promise<void> {
    this.#draft.deleteAccount(this.#write(address))
  }

  async modifyAccountFields(address: Address, { nonce, balance, codeHash }: AccountFields): Promise<void> {
    const key = this.#write(address)
    const before = this.#draft.account(key) ?? NEW_ACCOUNT
    this.#draft.setAccount(key, {
      nonce: nonce ?? before.nonce,
      balance: balance ?? before.balance,
      codeHash: codeHash ? toHex(codeHash) : before.codeHash,
    })
  }

  async getCode(address: Address): Promise<Uint8Array> {
    const { codeHash } = this.#draft.account(this.#read(address)) ?? NEW_ACCOUNT
    this.#log.readCode(codeHash)
    return this.#draft.code(codeHash)
  }

  async getCodeSize(address: Address): Promise<number> {
    return (await this.getCode(address)).length
  }

  async putCode(address: Address, code: Uint8Array): Promise<void> {
    // A copy, since deployed code can be a window on the EVM's memory.
    this.#draft.setCode(this.#write(address), new Uint8Array(code))
  }

  async getStorage(address: Address, slot: Uint8Array): Promise<Uint8Array> {
    return this.#storage(address, slot)
  }

  async putStorage(address: Address, slot: Uint8Array, value: Uint8Array): Promise<void> {
    if (slot.length !== 32 || value.length > 32)
      throw new StateError(`a slot has 32 bytes and its value at most 32, not ${slot.length} and ${value.length}`)
    const [owner, key] = [toHex(address.bytes), toHex(slot)]
    this.#log.willWriteSlot(owner, key)
    this.#draft.setStorage(owner, key, bytesToBigInt(value))
  }

  async clearStorage(address: Address): Promise<void> {
    this.#draft.clearStorage(this.#write(address))
  }

  async checkpoint(): Promise<void> {
    this.#draft.checkpoint()
  }

  async commit(): Promise<void> {
    this.#draft.commit()
    this.#endOutermostCall()
  }

  async revert(): Promise<void> {
    this.#draft.revert()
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

  #read(address: Address): Hex {
    const key = toHex(address.bytes)
    this.#log.readAccount(key)
    return key
  }

  #write(address: Address): Hex {
    const key = toHex(address.bytes)
    this.#log.willWriteAccount(key)
    return key
  }

  #storage(address: Address, slot: Uint8Array): Uint8Array {
    const [owner, key] = [toHex(address.bytes), toHex(slot)]
    this.#log.readSlot(owner, key)
    return bigIntToBytes(this.#draft.storage(owner, key))
  }

  /** `runTx` clears the original slots itself, but a bare `runCall` does not. */
  #endOutermostCall(): void {
    if (this.#draft.checkpointCount === 0) this.#originalSlots.clear()
  }
}
