import { type Hex, toHex } from '../../../base/hex.ts'
import { EMPTY_TRIE_ROOT } from '../../../base/keccak.ts'
import { trieKey } from '../state/flat.ts'
import type { ReadNode } from '../state/trie/node.ts'
import { proveKey } from '../state/trie/prove.ts'
import { updateTrie } from '../state/trie/update.ts'
import type { AccountChange, StateChanges, StateView } from '../state/types.ts'
import type { Footprint } from './types.ts'

/** A trie of the parent's state. Whatever is read from it goes into the witness. */
interface Trie {
  root: Hex
  read: ReadNode
}

/** An address or a slot that is written, and whether the trie holds it afterwards. */
type Write = [key: Hex, isKept: boolean]

/** Takes the writes for each root that the block needs, in order. */
export type ReadSiblings = (trie: Trie, updates: readonly Write[][]) => void

/** Which nodes an update reads depends on the keys that it leaves, and not on their values. */
const ANY_VALUE = Uint8Array.of(1)

/**
 * A branch that deletions leave with one child merges with it, in a way that depends on whether that is a leaf, an
 * extension or a branch. The writes of one update apply at once, so a branch that also gains a child stays.
 */
export const readSiblings: ReadSiblings = (trie, updates) => {
  if (updates.every((writes) => writes.every(([, isKept]) => isKept))) return
  const newNodes = new Map<string, Uint8Array | null>()
  let { root } = trie
  for (const writes of updates) {
    const trieWrites = writes.map(([key, isKept]) => ({ key: trieKey(key), value: isKept ? ANY_VALUE : null }))
    const update = updateTrie(root, trieWrites, (path) => newNodes.get(path) ?? trie.read(path))
    for (const [path, node] of update.nodes) newNodes.set(path, node)
    root = update.root
  }
}

/** The nodes of the parent's tries that reading the keys and computing the roots need, sorted and unique. */
export function collectNodes(parent: StateView, { keys, changesByRoot }: Footprint, siblings: ReadSiblings): Hex[] {
  const nodes = new Set<Hex>()

  function open(root: Hex, owner?: Hex): Trie {
    const byPath = new Map<string, Uint8Array>()
    function read(path: string): Uint8Array {
      let node = byPath.get(path)
      if (!node) {
        node = parent.trieNode(path, owner)
        byPath.set(path, node)
        nodes.add(toHex(node))
      }
      return node
    }
    return { root, read }
  }

  const accounts = open(parent.root)
  for (const [address, slots] of keys) {
    proveKey(accounts.root, trieKey(address), accounts.read)
    if (slots.length === 0) continue
    const storage = open(parent.account(address)?.storageRoot ?? EMPTY_TRIE_ROOT, address)
    for (const slot of slots) proveKey(storage.root, trieKey(slot), storage.read)
    const storageUpdates = changesByRoot.map((changes) => slotWrites(changes.get(address)))
    siblings(storage, storageUpdates)
  }
  siblings(accounts, changesByRoot.map(accountWrites))
  return [...nodes].sort()
}

function accountWrites(changes: StateChanges['accounts']): Write[] {
  return [...changes].map(([address, change]) => [address, change !== null])
}

/** None once the storage is wiped, because it begins again from the empty trie. */
function slotWrites(change: AccountChange | null | undefined): Write[] {
  return change && !change.storageCleared ? [...change.storage].map(([slot, value]) => [slot, value !== 0n]) : []
}
