import { RLP } from '@ethereumjs/rlp'
import { fromHex, type Hex, toHex } from '../../base/hex.ts'
import { EMPTY_CODE_HASH, keccakHex } from '../../base/keccak.ts'
import { type MissingItem, MissingItemError } from './missing-item.ts'
import { decodeRlp, readBytes, readInteger, readList } from './rlp-reader.ts'
import { MissingNodeError, type TrieChange, Tries } from './tries.ts'

export interface StoredAccount {
  nonce: bigint
  balance: bigint
  storageRoot: Hex
  codeHash: Hex
}

/** With the slots that are written over its storage root. A value has no leading zeros, so zero is empty. */
export interface WrittenAccount extends StoredAccount {
  slots: Map<Hex, Uint8Array>
}

const NOTHING = new Uint8Array(0)
const keyOf = (addressOrSlot: Hex) => keccakHex(fromHex(addressOrSlot))

/** Accounts, slots and code under any state root. What it cannot prove is a MissingItemError, never an empty value. */
export class StateStore {
  readonly #tries: Tries
  readonly #codes: Map<Hex, Uint8Array>
  readonly #unreadCodes: Set<Hex>
  readonly #gaps: MissingItemError[] = []

  constructor({ nodes = [], codes = [] }: { nodes?: readonly Uint8Array[]; codes?: readonly Uint8Array[] } = {}) {
    this.#tries = new Tries(nodes)
    this.#codes = new Map(codes.map((code) => [keccakHex(code), code]))
    this.#unreadCodes = new Set(this.#codes.keys())
  }

  /** The first read that failed, even if its error was caught on the way up. */
  get gap(): MissingItemError | undefined {
    return this.#gaps.find((gap) => !gap.isWaived)
  }

  /** Of the items that it was given. */
  get unread(): { nodes: number; codes: number } {
    return { nodes: this.#tries.unreadCount, codes: this.#unreadCodes.size }
  }

  account(root: Hex, address: Hex): StoredAccount | undefined {
    const leaf = this.#get(root, address)
    if (!leaf) return undefined
    const what = `the account ${address}`
    const [nonce, balance, storageRoot, codeHash] = readList(decodeRlp(leaf, what), what, 4)
    return {
      nonce: readInteger(nonce, `the nonce of ${what}`),
      balance: readInteger(balance, `the balance of ${what}`),
      storageRoot: toHex(readBytes(storageRoot, `the storage root of ${what}`, 32)),
      codeHash: toHex(readBytes(codeHash, `the code hash of ${what}`, 32)),
    }
  }

  slot(storageRoot: Hex, address: Hex, slot: Hex): Uint8Array {
    const leaf = this.#get(storageRoot, address, slot)
    const what = `slot ${slot} of ${address}`
    return leaf ? readBytes(decodeRlp(leaf, what), what) : NOTHING
  }

  code(hash: Hex, address: Hex): Uint8Array {
    if (hash === EMPTY_CODE_HASH) return NOTHING
    this.#unreadCodes.delete(hash)
    return this.#codes.get(hash) ?? this.#miss({ kind: 'code', hash, address })
  }

  addCode(hash: Hex, code: Uint8Array): void {
    this.#codes.set(hash, code)
  }

  /** The state root with these accounts written, or deleted where undefined. */
  update(root: Hex, accounts: Map<Hex, WrittenAccount | undefined>): Hex {
    const leaves = [...accounts].map(([address, account]): TrieChange => {
      if (!account) return [address, undefined]
      const slots = [...account.slots].map(
        ([slot, value]): TrieChange => [slot, value.length > 0 ? RLP.encode(value) : undefined],
      )
      const storageRoot = this.#update(account.storageRoot, slots, (slot) => ({ address, slot }))
      return [address, RLP.encode([account.nonce, account.balance, fromHex(storageRoot), fromHex(account.codeHash)])]
    })
    return this.#update(root, leaves, (address) => ({ address }))
  }

  #get(root: Hex, address: Hex, slot?: Hex): Uint8Array | undefined {
    try {
      return this.#tries.get(root, keyOf(slot ?? address))
    } catch (error) {
      if (!(error instanceof MissingNodeError)) throw error
      return this.#miss({ kind: 'node', hash: error.hash, address, slot, isSibling: false })
    }
  }

  /** Whatever is written has been read, so only a sibling can be missing here. */
  #update(root: Hex, changes: TrieChange[], subjectOf: (name: Hex) => { address: Hex; slot?: Hex }): Hex {
    try {
      return this.#tries.update(
        root,
        changes.map(([name, value]) => [keyOf(name), value]),
      )
    } catch (error) {
      if (!(error instanceof MissingNodeError)) throw error
      const [name] = changes.find(([candidate]) => keyOf(candidate) === error.deletedKey) ?? []
      if (!name) throw error
      return this.#miss({ kind: 'node', hash: error.hash, ...subjectOf(name), isSibling: true })
    }
  }

  #miss(item: MissingItem): never {
    const gap = new MissingItemError(item)
    this.#gaps.push(gap)
    throw gap
  }
}
