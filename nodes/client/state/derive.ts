import { equalsBytes } from '@ethereumjs/util'
import { bigIntToBytes, type Hex } from '../../../base/hex.ts'
import { EMPTY_TRIE_ROOT } from '../../../base/keccak.ts'
import {
  ACCOUNT_NODES,
  accountKey,
  codeKey,
  encodeAccount,
  type FlatState,
  nodeReader,
  readAccount,
  readSlot,
  slotKey,
  storageNodes,
  storagePrefix,
  trieKey,
} from './flat.ts'
import { encodeString } from './trie/rlp.ts'
import { type TrieWrite, updateTrie } from './trie/update.ts'
import type { Account, AccountChange, StateChanges, StateLayer } from './types.ts'

type Entries = Map<string, Uint8Array | null>

/** The entries in which the state after these changes differs from `parent`, and no others. */
export function deriveLayer(parent: FlatState, parentRoot: Hex, changes: StateChanges): StateLayer {
  const entries: Entries = new Map()
  for (const [codeHash, code] of changes.codes)
    if (code.length > 0 && !parent.get(codeKey(codeHash))) entries.set(codeKey(codeHash), code)

  const writes: TrieWrite[] = []
  for (const [address, change] of changes.accounts) {
    const before = readAccount(parent, address)
    const storageRoot = changeStorage(address, before?.storageRoot ?? EMPTY_TRIE_ROOT, change)
    const after = change && { nonce: change.nonce, balance: change.balance, storageRoot, codeHash: change.codeHash }
    if (sameAccount(before, after ?? undefined)) continue
    const value = after && encodeAccount(after)
    entries.set(accountKey(address), value)
    writes.push({ key: trieKey(address), value })
  }
  return { root: changeTrie(ACCOUNT_NODES, parentRoot, writes), entries }

  function changeStorage(address: Hex, root: Hex, change: AccountChange | null): Hex {
    if (change && (!change.storageCleared || root === EMPTY_TRIE_ROOT)) return writeSlots(address, root, change.storage)
    if (root === EMPTY_TRIE_ROOT) return root

    const rootAfter = change ? writeSlots(address, EMPTY_TRIE_ROOT, change.storage) : EMPTY_TRIE_ROOT
    for (const key of new Set(parent.storageKeys(storagePrefix(address)))) {
      const before = parent.get(key)
      if (!before) continue
      const after = entries.get(key)
      if (!after) entries.set(key, null)
      else if (equalsBytes(before, after)) entries.delete(key)
    }
    return rootAfter
  }

  function writeSlots(address: Hex, root: Hex, slots: ReadonlyMap<Hex, bigint>): Hex {
    if (slots.size === 0) return root
    const slotWrites: TrieWrite[] = []
    for (const [slot, value] of slots) {
      if (value === (root === EMPTY_TRIE_ROOT ? 0n : readSlot(parent, address, slot))) continue
      const bytes = value === 0n ? null : bigIntToBytes(value)
      entries.set(slotKey(address, slot), bytes)
      slotWrites.push({ key: trieKey(slot), value: bytes && encodeString(bytes) })
    }
    return changeTrie(storageNodes(address), root, slotWrites)
  }

  function changeTrie(trie: string, root: Hex, trieWrites: readonly TrieWrite[]): Hex {
    const update = updateTrie(root, trieWrites, nodeReader(parent, trie))
    for (const [path, node] of update.nodes) entries.set(trie + path, node)
    return update.root
  }
}

export function sameAccount(a: Account | undefined, b: Account | undefined): boolean {
  if (!a || !b) return a === b
  return a.nonce === b.nonce && a.balance === b.balance && a.storageRoot === b.storageRoot && a.codeHash === b.codeHash
}
