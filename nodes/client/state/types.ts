import type { Hex } from '../../../base/hex.ts'

export interface Account {
  nonce: bigint
  balance: bigint
  storageRoot: Hex
  codeHash: Hex
}

interface StateProof {
  /** RLP trie nodes from the root down, as in `eth_getProof`. */
  account: Uint8Array[]
  storage: Uint8Array[][]
}

/** The state after one block. It stays right however the store moves on. */
export interface StateView {
  readonly root: Hex
  account(address: Hex): Account | undefined
  /** `slot` is 32 bytes. */
  storage(address: Hex, slot: Hex): bigint
  code(codeHash: Hex): Uint8Array
  proof(address: Hex, slots: readonly Hex[]): StateProof
}

export interface AccountChange {
  nonce: bigint
  balance: bigint
  codeHash: Hex
  /** All earlier storage is gone, before `storage` applies. */
  storageCleared: boolean
  /** Zero deletes. */
  storage: Map<Hex, bigint>
}

/** What executing a block did. */
export interface StateChanges {
  /** null deletes the account with its storage. */
  accounts: Map<Hex, AccountChange | null>
  codes: Map<Hex, Uint8Array>
}

/** One block's changes with the trie nodes that follow from them. Only the store looks inside `entries`. */
export interface StateLayer {
  readonly root: Hex
  readonly entries: ReadonlyMap<string, Uint8Array | null>
}

export interface BlockRef {
  number: number
  hash: Hex
}

/**
 * A tree of layers in memory, one a block, over a base on disk. At or below the base the store knows blocks by
 * number alone, so the caller asks for canonical blocks only there.
 */
export interface StateStore {
  /** The newest block whose state is on disk; undefined until `initialize`. */
  base(): BlockRef | undefined
  /** The layer over an empty state when `parent` is undefined. Changes nothing. */
  derive(parent: BlockRef | undefined, changes: StateChanges): StateLayer
  /** Writes the genesis state, in one batch. */
  initialize(genesis: BlockRef, layer: StateLayer): void
  attach(block: BlockRef, parentHash: Hex, layer: StateLayer): void
  view(block: BlockRef): StateView | undefined
  /** The accounts that differ from the parent block's in any field, ascending. */
  changedAccounts(block: BlockRef): Hex[] | undefined
  /**
   * Moves the base up to this block in one batch, and forgets the layers that do not descend from it.
   * Changes nothing if the disk throws.
   */
  persist(block: BlockRef): void
  /** How many layers are in memory. */
  layerCount(): number
}
