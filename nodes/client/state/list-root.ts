import { bigIntToBytes, type Hex, toHex } from '../../../base/hex.ts'
import { EMPTY_TRIE_ROOT } from '../../../base/keccak.ts'
import { EMPTY_STRING, encodeString } from './trie/rlp.ts'
import { updateTrie } from './trie/update.ts'

/** The root of the trie that maps the RLP of each index to its item: transactions, receipts, withdrawals. */
export function listRoot(items: readonly Uint8Array[]): Hex {
  const writes = items.map((value, index) => ({ key: toHex(encodeString(bigIntToBytes(index))).slice(2), value }))
  // An empty trie has no node to read.
  return updateTrie(EMPTY_TRIE_ROOT, writes, () => EMPTY_STRING).root
}
