import { type Hex, toHex } from '../../../base/hex.ts'
import { EMPTY_TRIE_ROOT } from '../../../base/keccak.ts'
import { trieKey } from '../state/flat.ts'
import type { ReadNode } from '../state/trie/node.ts'
import { proveKey } from '../state/trie/prove.ts'
import { updateTrie } from '../state/trie/update.ts'
import type { StateView } from '../state/types.ts'
import type { Footprint } from './types.ts'

/** A trie of the parent's state. Whatever is read from it goes into the witness. */
interface Trie {
  root: Hex
  read: ReadNode
}

/** An address or a slot that is written, and whether the trie holds it afterwards. */
type Write = [key: Hex, isKept: boolean]

export type ReadSiblings = (trie: Trie, writes: readonly Write[]) => void

/** Which nodes an update reads depends on the keys that it leaves, and not on their values. */
const ANY_VALUE = Uint8Array.of(1)

/**
 * A branch that deletions leave with one child merges with it, in a way that depends on whether that is a leaf, an
 * extension or a branch. All writes apply at once, so a branch that gains a child in the same block stays.
 */
export const readSiblings: ReadSiblings = ({ root, read }, writes) => {
  if (writes.every(([, isKept]) => isKept)) return
  const trieWrites = writes.map(([key, isKept]) => ({ key: trieKey(key), value: isKept ? ANY_VALUE : null }))
  updateTrie(root, trieWrites, read)
}

/** The nodes of the parent's tries that reading the keys and computing the roots need, sorted and unique. */
export function collectNodes(parent: StateView, footprint: Footprint, siblings: ReadSiblings): Hex[] {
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
  const storages = new Map<Hex, Trie>()
  for (const [address, slots] of footprint.keys) {
    proveKey(accounts.root, trieKey(address), accounts.read)
    if (slots.length === 0) continue
    const storage = open(parent.account(address)?.storageRoot ?? EMPTY_TRIE_ROOT, address)
    storages.set(address, storage)
    for (const slot of slots) proveKey(storage.root, trieKey(slot), storage.read)
  }

  for (const changes of footprint.changesByRoot) {
    const accountWrites: Write[] = []
    for (const [address, change] of changes) {
      accountWrites.push([address, change !== null])
      const storage = storages.get(address)
      // Storage that is wiped begins again from the empty trie.
      if (!storage || !change || change.storageCleared) continue
      const slotWrites = [...change.storage].map(([slot, value]): Write => [slot, value !== 0n])
      siblings(storage, slotWrites)
    }
    siblings(accounts, accountWrites)
  }
  return [...nodes].sort()
}
