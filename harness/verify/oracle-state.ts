import type { AccountFields, StateManagerInterface } from '@ethereumjs/common'
import { OriginalStorageCache } from '@ethereumjs/statemanager'
import { Account, Address, unpadBytes } from '@ethereumjs/util'
import { fromHex, type Hex, toHex } from '../../base/hex.ts'
import { keccakHex } from '../../base/keccak.ts'
import { EMPTY_ACCOUNT, type StateDraft } from './state-draft.ts'

export const toAddress = (address: Hex) => new Address(fromHex(address))

function unsupported(): never {
  throw new Error("the oracle's state has one root at a time")
}

/** A draft as the EVM library wants to see it. The draft is replaced for each block, so that one EVM serves them all. */
export class OracleState implements StateManagerInterface {
  readonly originalStorageCache = new OriginalStorageCache((address, key) => this.getStorage(address, key))
  draft: StateDraft
  #ignored?: Hex

  constructor(draft: StateDraft) {
    this.draft = draft
  }

  /** For a read that the library makes and does nothing with: the next one of this account gives none. */
  ignoreNextRead(address: Hex): void {
    this.#ignored = address
  }

  async getAccount({ bytes }: Address): Promise<Account | undefined> {
    const address = toHex(bytes)
    if (address === this.#ignored) {
      this.#ignored = undefined
      return undefined
    }
    const account = this.draft.account(address)
    return (
      account && new Account(account.nonce, account.balance, fromHex(account.storageRoot), fromHex(account.codeHash))
    )
  }

  /** Code and storage change only through their own methods. */
  async putAccount({ bytes }: Address, account?: Account): Promise<void> {
    if (account) this.draft.change(toHex(bytes), { nonce: account.nonce, balance: account.balance })
    else this.draft.delete(toHex(bytes))
  }

  deleteAccount(address: Address): Promise<void> {
    return this.putAccount(address, undefined)
  }

  async modifyAccountFields({ bytes }: Address, fields: AccountFields): Promise<void> {
    const { nonce, balance } = this.draft.account(toHex(bytes)) ?? EMPTY_ACCOUNT
    this.draft.change(toHex(bytes), { nonce: fields.nonce ?? nonce, balance: fields.balance ?? balance })
  }

  async getCode({ bytes }: Address): Promise<Uint8Array> {
    return this.draft.code(toHex(bytes))
  }

  async getCodeSize(address: Address): Promise<number> {
    return (await this.getCode(address)).length
  }

  /** The library hands over a view of the EVM's memory. */
  async putCode({ bytes }: Address, code: Uint8Array): Promise<void> {
    this.draft.setCode(toHex(bytes), keccakHex(code), code.slice())
  }

  async getStorage({ bytes }: Address, key: Uint8Array): Promise<Uint8Array> {
    return this.draft.slot(toHex(bytes), toHex(key))
  }

  async putStorage({ bytes }: Address, key: Uint8Array, value: Uint8Array): Promise<void> {
    this.draft.setSlot(toHex(bytes), toHex(key), unpadBytes(value))
  }

  async clearStorage({ bytes }: Address): Promise<void> {
    this.draft.clearSlots(toHex(bytes))
  }

  async checkpoint(): Promise<void> {
    this.draft.checkpoint()
  }

  async commit(): Promise<void> {
    this.draft.commit()
  }

  async revert(): Promise<void> {
    this.draft.revert()
  }

  /** The library asks only before Byzantium, when each receipt holds a root. */
  async getStateRoot(): Promise<Uint8Array> {
    return fromHex(this.draft.settle())
  }

  setStateRoot = unsupported
  hasStateRoot = unsupported
  clearCaches = unsupported
  shallowCopy = unsupported
}
