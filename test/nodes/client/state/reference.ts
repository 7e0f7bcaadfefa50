import { MerklePatriciaTrie } from '@ethereumjs/mpt'
import { RLP } from '@ethereumjs/rlp'
import { fromHex, toHex, toWord } from '../../../../base/hex.ts'
import { EMPTY_CODE_HASH, keccak } from '../../../../base/keccak.ts'
import { createStateStore } from '../../../../nodes/client/state/store.ts'
import { memoryDisk } from './memory-disk.ts'

export const address = (index) => `0x${(0x1000 + index).toString(16).padStart(40, '0')}`
export const block = (number, branch = 0) => ({ number, hash: toWord(branch * 1e6 + number + 1) })

/** An `AccountChange`; `storage` is an object of small slot numbers. */
export function change({ storage = {}, ...fields } = {}) {
  const slots = new Map(Object.entries(storage).map(([slot, value]) => [toWord(Number(slot)), value]))
  return { nonce: 0n, balance: 1n, codeHash: EMPTY_CODE_HASH, storageCleared: false, ...fields, storage: slots }
}

/** `StateChanges` from an object of account indexes. */
export function changes(accounts = {}, codes = new Map()) {
  return { accounts: new Map(Object.entries(accounts).map(([index, it]) => [address(Number(index)), it])), codes }
}

export function openStore(genesis = changes(), parts = {}) {
  const disk = memoryDisk()
  const store = createStateStore(disk, parts)
  store.initialize(block(0), store.derive(undefined, genesis))
  const extend = (parent, child, made) => store.attach(child, parent.hash, store.derive(parent, made))
  return { disk, store, extend }
}

/** The library's trie of these `[key, value]` byte pairs. */
export async function referenceTrie(entries) {
  const trie = new MerklePatriciaTrie({ useKeyHashingFunction: keccak })
  for (const [key, value] of entries) await trie.put(key, value)
  return trie
}

/** The library lists embedded nodes too, where `eth_getProof` does not. */
export async function referenceProof(trie, key) {
  const { stack } = await trie.findPath(key)
  const nodes = stack.map((node) => node.serialize())
  return nodes.filter((node, index) => index === 0 || node.length >= 32).map(toHex)
}

/** The tries of a plain map of accounts. */
export async function referenceState(accounts) {
  const storageTries = new Map()
  const leaves = []
  for (const [owner, { nonce, balance, codeHash, storage }] of accounts) {
    const trie = await referenceTrie([...storage].map(([slot, value]) => [keccak(fromHex(slot)), RLP.encode(value)]))
    storageTries.set(owner, trie)
    leaves.push([keccak(fromHex(owner)), RLP.encode([nonce, balance, trie.root(), fromHex(codeHash)])])
  }
  return { trie: await referenceTrie(leaves), storageTries }
}
