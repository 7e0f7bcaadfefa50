import type { Hex } from '../../base/hex.ts'
import { EMPTY_CODE_HASH, EMPTY_TRIE_ROOT } from '../../base/keccak.ts'
import { MissingItemError } from './missing-item.ts'
import type { StateStore, StoredAccount, WrittenAccount } from './state-store.ts'

export const EMPTY_ACCOUNT: StoredAccount = {
  nonce: 0n,
  balance: 0n,
  storageRoot: EMPTY_TRIE_ROOT,
  codeHash: EMPTY_CODE_HASH,
}

export type Write = { step: number; address: Hex } & (
  | { kind: 'account'; before: WrittenAccount | undefined; after: WrittenAccount | undefined }
  | { kind: 'slot'; slot: Hex; before: Uint8Array; after: Uint8Array }
  | { kind: 'code'; hash: Hex }
)

/** What a block writes over its parent's state. The tries are left alone until `settle`. */
export class StateDraft {
  /** The EIP-7928 index of the part of the block that is running. */
  step = 0
  /** In order, without those that were reverted. */
  readonly writes: Write[] = []
  readonly #store: StateStore
  readonly #accounts = new Map<Hex, WrittenAccount | undefined>()
  readonly #slotsRead = new Map<string, Uint8Array>()
  /** By hash: once the block has deployed some code, no account with the same code needs it from the store. */
  readonly #codes = new Map<Hex, Uint8Array>()
  readonly #checkpoints: number[] = []
  #root: Hex
  #settledCount = 0

  constructor(store: StateStore, root: Hex) {
    this.#store = store
    this.#root = root
  }

  account(address: Hex): WrittenAccount | undefined {
    if (!this.#accounts.has(address)) {
      const stored = this.#store.account(this.#root, address)
      this.#accounts.set(address, stored && { ...stored, slots: new Map() })
    }
    return this.#accounts.get(address)
  }

  code(address: Hex): Uint8Array {
    const { codeHash } = this.account(address) ?? EMPTY_ACCOUNT
    return this.#codes.get(codeHash) ?? this.#store.code(codeHash, address)
  }

  slot(address: Hex, slot: Hex): Uint8Array {
    const account = this.account(address)
    const written = account?.slots.get(slot)
    if (written) return written
    const { storageRoot } = account ?? EMPTY_ACCOUNT
    const value = this.#slotsRead.get(storageRoot + slot) ?? this.#store.slot(storageRoot, address, slot)
    this.#slotsRead.set(storageRoot + slot, value)
    return value
  }

  /** Makes the account if there is none. */
  change(address: Hex, fields: Partial<WrittenAccount>): WrittenAccount {
    const after = { ...(this.account(address) ?? { ...EMPTY_ACCOUNT, slots: new Map() }), ...fields }
    this.#replace(address, after)
    return after
  }

  delete(address: Hex): void {
    this.#replace(address, undefined)
  }

  setCode(address: Hex, hash: Hex, code: Uint8Array): void {
    if (!this.#codes.has(hash)) this.writes.push({ kind: 'code', step: this.step, address, hash })
    this.#codes.set(hash, code)
    this.change(address, { codeHash: hash })
  }

  setSlot(address: Hex, slot: Hex, after: Uint8Array): void {
    const { slots } = this.account(address) ?? this.change(address, {})
    this.writes.push({ kind: 'slot', step: this.step, address, slot, before: this.slot(address, slot), after })
    slots.set(slot, after)
  }

  clearSlots(address: Hex): void {
    this.change(address, { storageRoot: EMPTY_TRIE_ROOT, slots: new Map() })
  }

  checkpoint(): void {
    this.#checkpoints.push(this.writes.length)
  }

  commit(): void {
    this.#checkpoints.pop()
  }

  revert(): void {
    for (const write of this.writes.splice(this.#checkpoints.pop() ?? this.writes.length).reverse()) {
      if (write.kind === 'account') this.#accounts.set(write.address, write.before)
      else if (write.kind === 'slot') this.#accounts.get(write.address)?.slots.set(write.slot, write.before)
      else this.#codes.delete(write.hash)
    }
  }

  /** Puts the writes so far into the store, beyond reverting, and gives the state root. */
  settle(): Hex {
    const addresses = this.writes.slice(this.#settledCount).map(({ address }) => address)
    const written = new Map(addresses.map((address) => [address, this.#accounts.get(address)]))
    try {
      this.#root = this.#store.update(this.#root, written)
    } catch (error) {
      if (error instanceof MissingItemError && error.item.kind === 'node')
        error.item.step = this.#lastWriteOf(error.item)?.step
      throw error
    }
    for (const [hash, code] of this.#codes) this.#store.addCode(hash, code)
    for (const address of written.keys()) this.#accounts.delete(address)
    this.#settledCount = this.writes.length
    return this.#root
  }

  #replace(address: Hex, after: WrittenAccount | undefined): void {
    this.writes.push({ kind: 'account', step: this.step, address, before: this.account(address), after })
    this.#accounts.set(address, after)
  }

  #lastWriteOf({ address, slot }: { address: Hex; slot?: Hex }): Write | undefined {
    return this.writes.findLast(
      (write) => write.address === address && (write.kind === 'slot' ? write.slot : undefined) === slot,
    )
  }
}
