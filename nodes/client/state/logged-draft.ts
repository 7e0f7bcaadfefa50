import type { Hex } from '../../../base/hex.ts'
import { AccessLog } from './access-log.ts'
import { type AccountFields, NEW_ACCOUNT, StateDraft } from './draft.ts'
import type { StateView } from './types.ts'

/** A block's draft, with each read and write noted in its log. What goes to `draft` directly is not noted. */
export class LoggedDraft {
  readonly draft: StateDraft
  readonly log: AccessLog

  constructor(view: StateView) {
    this.draft = new StateDraft(view)
    this.log = new AccessLog(this.draft)
  }

  account(address: Hex): Readonly<AccountFields> | undefined {
    this.log.readAccount(address)
    return this.draft.account(address)
  }

  /** Creates the account if there is none. */
  change(address: Hex, { nonce, balance, codeHash }: Partial<AccountFields>): void {
    this.log.willWriteAccount(address)
    const before = this.draft.account(address) ?? NEW_ACCOUNT
    this.draft.setAccount(address, {
      nonce: nonce ?? before.nonce,
      balance: balance ?? before.balance,
      codeHash: codeHash ?? before.codeHash,
    })
  }

  addBalance(address: Hex, amount: bigint): bigint {
    const balance = (this.account(address)?.balance ?? 0n) + amount
    this.change(address, { balance })
    return balance
  }

  deleteAccount(address: Hex): void {
    this.log.willWriteAccount(address)
    this.draft.deleteAccount(address)
  }

  /** What EIP-161 does to an account that was touched. */
  deleteIfEmpty(address: Hex): void {
    const { nonce, balance, codeHash } = this.account(address) ?? NEW_ACCOUNT
    if (nonce === 0n && balance === 0n && codeHash === NEW_ACCOUNT.codeHash) this.deleteAccount(address)
  }

  code(address: Hex): Uint8Array {
    const { codeHash } = this.account(address) ?? NEW_ACCOUNT
    this.log.readCode(codeHash)
    return this.draft.code(codeHash)
  }

  setCode(address: Hex, code: Uint8Array): void {
    this.log.willWriteAccount(address)
    this.draft.setCode(address, code)
  }

  storage(address: Hex, slot: Hex): bigint {
    this.log.readSlot(address, slot)
    return this.draft.storage(address, slot)
  }

  setStorage(address: Hex, slot: Hex, value: bigint): void {
    this.log.willWriteSlot(address, slot)
    this.draft.setStorage(address, slot, value)
  }

  clearStorage(address: Hex): void {
    this.log.willWriteAccount(address)
    this.draft.clearStorage(address)
  }

  /** For judging a transaction, which must leave no trace if it is turned down. */
  peek(address: Hex): { nonce: bigint; balance: bigint; code: Uint8Array } {
    const { nonce, balance, codeHash } = this.draft.account(address) ?? NEW_ACCOUNT
    return { nonce, balance, code: this.draft.code(codeHash) }
  }
}
