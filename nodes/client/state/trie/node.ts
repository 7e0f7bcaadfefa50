import { fromHex, toHex } from '../../../../base/hex.ts'
import { encodeRlp } from '../../chain/rlp.ts'
import { decodeString, EMPTY_STRING, encodeString, joinList, splitList } from './rlp.ts'

// Keys and paths are strings of hex digits, one a nibble, counted from the root. No key of a trie is a prefix of
// another, so a branch never holds a value.

/** A child as its parent holds it: the RLP of its hash, or the child itself if that is shorter than a hash. */
export type Reference = Uint8Array

/** Gives the RLP of the node at a path. It is asked only for the root and for nodes that are referenced by hash. */
export type ReadNode = (path: string) => Uint8Array

export interface Leaf {
  kind: 'leaf'
  key: string
  value: Uint8Array
}

export interface Extension {
  kind: 'extension'
  /** The path of the branch that it leads to. */
  to: string
  branch: Reference
}

interface Branch {
  kind: 'branch'
  children: (Reference | undefined)[]
}

export type TrieNode = Leaf | Extension | Branch

export const HASH_LENGTH = 32

export function isHashed(reference: Reference): boolean {
  return reference.length > HASH_LENGTH
}

export function nibbleAt(key: string, depth: number): number {
  const code = key.charCodeAt(depth)
  return code < 97 ? code - 48 : code - 87
}

export function childPath(path: string, nibble: number): string {
  return path + '0123456789abcdef'.charAt(nibble)
}

export function decodeNode(bytes: Uint8Array, path: string): TrieNode {
  const items = splitList(bytes)
  const [first, second] = items
  if (items.length !== 2 || !first || !second)
    return { kind: 'branch', children: items.slice(0, 16).map((item) => (item === EMPTY_STRING ? undefined : item)) }

  // The first nibble is a flag: 2 for a leaf, plus 1 for an odd length. An even length is padded with a zero.
  const packed = toHex(decodeString(first))
  const flag = nibbleAt(packed, 2)
  const end = path + packed.slice(flag & 1 ? 3 : 4)
  return flag & 2
    ? { kind: 'leaf', key: end, value: decodeString(second) }
    : { kind: 'extension', to: end, branch: second }
}

export function encodeNode(node: TrieNode, path: string): Uint8Array {
  switch (node.kind) {
    case 'leaf':
      return encodeRlp([packNibbles(node.key.slice(path.length), 2), node.value])
    case 'extension':
      return joinList([encodeString(packNibbles(node.to.slice(path.length), 0)), node.branch])
    case 'branch':
      return joinList([...node.children.map((child) => child ?? EMPTY_STRING), EMPTY_STRING])
  }
}

function packNibbles(nibbles: string, flag: number): Uint8Array {
  return fromHex(nibbles.length % 2 === 1 ? `0x${flag + 1}${nibbles}` : `0x${flag}0${nibbles}`)
}
