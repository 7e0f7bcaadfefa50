import type { Hex } from '../../../base/hex.ts'
import type { DiskWrite } from '../host/host.ts'
import type { Usage } from '../host/usage.ts'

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

/** The state after one block. It stays right however the store moves on, or once pruned throws `PrunedError`. */
export interface StateView {
  readonly root: Hex
  account(address: Hex): Account | undefined
  /** `slot` is 32 bytes. */
  storage(address: Hex, slot: Hex): bigint
  code(codeHash: Hex): Uint8Array
  proof(address: Hex, slots: readonly Hex[]): StateProof
  /** The RLP node at a path of the account trie, or of `owner`'s storage trie. Throws if there is none. */
  trieNode(path: string, owner?: Hex): Uint8Array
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
 * The state after each block of a tree. What a block changed goes to disk at once, so any branch can be read at any
 * time. The head is quicker to read: it lies on a few layers in memory, over the base, which is one block's whole state.
 */
export interface StateStore {
  /** Undefined until `initialize`. */
  base(): BlockRef | undefined
  /** The layer over an empty state when `parent` is undefined. Changes nothing. */
  derive(parent: BlockRef | undefined, changes: StateChanges): StateLayer
  /** Writes the genesis state, in one batch. */
  initialize(genesis: BlockRef, layer: StateLayer): void
  /** Writes the layer of a child of any known block, in one batch. Changes nothing if the disk throws. */
  attach(block: BlockRef, parentHash: Hex, layer: StateLayer): void
  /** Says which block to keep quick to read. Writes nothing. */
  setHead(block: BlockRef): void
  view(block: BlockRef): StateView | undefined
  /** The accounts that differ from the parent block's in any field, ascending. */
  changedAccounts(block: BlockRef): Hex[] | undefined
  /** Moves the base to this block in one batch: up, down or to another branch. Changes nothing if the disk throws. */
  persist(block: BlockRef): void
  /** The number of the oldest block that has its state. */
  oldest(): number
  /**
   * Lets go of the oldest state, in one batch, which `also` joins. The next block must be under the base or be it, and
   * final: its rivals are `abandoned`, and go too. Changes nothing if the disk throws.
   */
  pruneOldest(also: (abandoned: Hex[]) => DiskWrite[]): void
  /** How many layers lie on the base. */
  layerCount(): number
  usage(): Usage[]
}
