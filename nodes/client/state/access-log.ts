import type { Hex } from '../../../base/hex.ts'
import type { AccountAccess, Change } from '../witness/access-list.ts'
import { type AccountFields, NEW_ACCOUNT, type StateDraft } from './draft.ts'

interface SlotLog {
  /** False for a slot first met after the block had wiped the account's storage. */
  readonly isFromParent: boolean
  readonly changes: Change<bigint>[]
}

interface AccountLog extends Pick<AccountAccess, 'balanceChanges' | 'nonceChanges' | 'codeChanges'> {
  readonly slots: Map<Hex, SlotLog>
}

/** An account that the current step has written, as the step found it. */
interface Original {
  readonly fields: Readonly<AccountFields>
  readonly slots: Map<Hex, bigint>
}

/**
 * What one block reads and writes through a draft. It has no journal: an access stays though its call reverts, and a
 * change is the difference between the start of a step and its end, however the value went in between.
 */
export class AccessLog {
  readonly #draft: StateDraft
  readonly #accounts = new Map<Hex, AccountLog>()
  /** In the access list, though the outcome need not depend on them. */
  readonly #named = new Set<Hex>()
  readonly #codeHashes = new Set<Hex>()
  readonly #written = new Map<Hex, Original>()
  #index = 0

  constructor(draft: StateDraft) {
    this.#draft = draft
  }

  readAccount(address: Hex): AccountLog {
    let log = this.#accounts.get(address)
    if (!log) {
      log = newAccountLog()
      this.#accounts.set(address, log)
    }
    return log
  }

  /** Lists an account without looking it up. */
  nameAccount(address: Hex): void {
    this.#named.add(address)
  }

  readSlot(address: Hex, slot: Hex): SlotLog {
    const { slots } = this.readAccount(address)
    let log = slots.get(slot)
    if (!log) {
      log = { isFromParent: !this.#draft.isStorageCleared(address), changes: [] }
      slots.set(slot, log)
    }
    return log
  }

  readCode(codeHash: Hex): void {
    if (this.#draft.isParentCode(codeHash)) this.#codeHashes.add(codeHash)
  }

  /** Call it before the draft changes, as `willWriteSlot` too. */
  willWriteAccount(address: Hex): Original {
    let original = this.#written.get(address)
    if (!original) {
      this.readAccount(address)
      original = { fields: this.#draft.account(address) ?? NEW_ACCOUNT, slots: new Map() }
      this.#written.set(address, original)
    }
    return original
  }

  willWriteSlot(address: Hex, slot: Hex): void {
    const { slots } = this.willWriteAccount(address)
    if (slots.has(slot)) return
    this.readSlot(address, slot)
    slots.set(slot, this.#draft.storage(address, slot))
  }

  /** Gives the step's changes their index, and begins the next step. */
  endStep(): void {
    const index = this.#index++
    for (const [address, original] of this.#written) {
      const log = this.readAccount(address)
      const fields = this.#draft.account(address)
      const { balance, nonce, codeHash } = fields ?? NEW_ACCOUNT
      if (balance !== original.fields.balance) log.balanceChanges.push({ index, value: balance })
      if (nonce !== original.fields.nonce) log.nonceChanges.push({ index, value: nonce })
      if (codeHash !== original.fields.codeHash) log.codeChanges.push({ index, value: this.#draft.code(codeHash) })
      // The slots of an account that is destroyed count as reads.
      if (!fields) continue
      for (const [slot, before] of original.slots) {
        const value = this.#draft.storage(address, slot)
        if (value !== before) this.readSlot(address, slot).changes.push({ index, value })
      }
    }
    this.#written.clear()
  }

  /** Of the steps that have ended, in no order. */
  accessList(): AccountAccess[] {
    return [...new Set([...this.#accounts.keys(), ...this.#named])].map((address) => {
      const { slots, balanceChanges, nonceChanges, codeChanges } = this.#accounts.get(address) ?? newAccountLog()
      const account: AccountAccess = {
        address,
        storageChanges: [],
        storageReads: [],
        balanceChanges,
        nonceChanges,
        codeChanges,
      }
      for (const [slot, { changes }] of slots) {
        if (changes.length > 0) account.storageChanges.push({ slot, changes })
        else account.storageReads.push(slot)
      }
      return account
    })
  }

  /** The accounts that were looked up in the parent's state, each with such slots. */
  parentKeys(): Map<Hex, Hex[]> {
    const keys = new Map<Hex, Hex[]>()
    for (const [address, { slots }] of this.#accounts) {
      const parentSlots = [...slots].flatMap(([slot, { isFromParent }]) => (isFromParent ? slot : []))
      keys.set(address, parentSlots)
    }
    return keys
  }

  parentCodeHashes(): Hex[] {
    return [...this.#codeHashes]
  }
}

function newAccountLog(): AccountLog {
  return { slots: new Map(), balanceChanges: [], nonceChanges: [], codeChanges: [] }
}
