import type { Hex } from '../../../../base/hex.ts'
import { EMPTY_TRIE_ROOT } from '../../../../base/keccak.ts'
import { decodeNode, isHashed, nibbleAt, type ReadNode, type Reference, type TrieNode } from './node.ts'

/**
 * The nodes from the root to the key, or to where the trie shows that it is absent. As in `eth_getProof`, a node
 * that is embedded in its parent is not listed again.
 */
export function proveKey(root: Hex, key: string, read: ReadNode): Uint8Array[] {
  if (root === EMPTY_TRIE_ROOT) return []
  const top = read('')
  const proof = [top]
  let step = stepDown(decodeNode(top, ''), '', key)
  while (step) {
    const { reference, path } = step
    const bytes = isHashed(reference) ? read(path) : reference
    if (isHashed(reference)) proof.push(bytes)
    step = stepDown(decodeNode(bytes, path), path, key)
  }
  return proof
}

function stepDown(node: TrieNode, path: string, key: string): { reference: Reference; path: string } | undefined {
  if (node.kind === 'leaf') return undefined
  if (node.kind === 'extension') return key.startsWith(node.to) ? { reference: node.branch, path: node.to } : undefined
  const reference = node.children[nibbleAt(key, path.length)]
  return reference && { reference, path: key.slice(0, path.length + 1) }
}
