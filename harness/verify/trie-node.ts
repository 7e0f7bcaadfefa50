import { RLP } from '@ethereumjs/rlp'
import { fromHex, type Hex, toHex } from '../../base/hex.ts'
import { keccak } from '../../base/keccak.ts'
import { MalformedError, type RlpItem, readBytes, readList } from './rlp-reader.ts'

/**
 * A node never changes, so tries share what they have in common. A path is a string of hex digits. No key of an
 * Ethereum trie begins with another, so a branch has no value. `reference` is what its parent holds of it, once known.
 */
export type TrieNode = { reference?: RlpItem } & (
  | { kind: 'leaf'; path: string; value: Uint8Array }
  | { kind: 'extension'; path: string; child: Link }
  | { kind: 'branch'; children: (Link | undefined)[] }
)

/** A node, or only the hash of one. */
export type Link = TrieNode | Hex

const NOTHING = new Uint8Array(0)
const HASH_LENGTH = 32

/** Throws MalformedError. */
export function readNode(item: RlpItem | undefined, what: string): TrieNode {
  const items = readList(item, what, 2, 17)
  if (items.length === 17) return { kind: 'branch', children: items.slice(0, 16).map((each) => readLink(each, what)) }
  const digits = toHex(readBytes(items[0], `the path of ${what}`)).slice(2)
  if (!/^(00|1|20|3)/.test(digits)) throw new MalformedError(`the path of ${what} has no valid prefix`)
  const flags = Number(digits[0])
  const path = digits.slice(flags % 2 === 1 ? 1 : 2)
  if (flags >= 2) return { kind: 'leaf', path, value: readBytes(items[1], `the value of ${what}`) }
  const child = readLink(items[1], what)
  if (!child || path === '') throw new MalformedError(`${what} is an extension that leads nowhere`)
  return { kind: 'extension', path, child }
}

function readLink(item: RlpItem | undefined, what: string): Link | undefined {
  if (Array.isArray(item)) return readNode(item, `a child of ${what}`)
  return item?.length === 0 ? undefined : toHex(readBytes(item, `a child of ${what}`, HASH_LENGTH))
}

/** A root is hashed however short it is. */
export function rootHashOf(link: Link): Hex {
  const reference = referenceOf(link)
  return toHex(reference instanceof Uint8Array ? reference : keccak(RLP.encode(reference)))
}

/** The node's hash, or the node itself if that is shorter. */
function referenceOf(link: Link | undefined): RlpItem {
  if (link === undefined) return NOTHING
  if (typeof link === 'string') return fromHex(link)
  if (!link.reference) {
    const items = itemsOf(link)
    const encoded = RLP.encode(items)
    link.reference = encoded.length < HASH_LENGTH ? items : keccak(encoded)
  }
  return link.reference
}

function itemsOf(node: TrieNode): RlpItem[] {
  if (node.kind === 'branch') return [...node.children.map(referenceOf), NOTHING]
  const flags = node.kind === 'leaf' ? 2 : 0
  const path = fromHex(`0x${node.path.length % 2 === 1 ? flags + 1 : `${flags}0`}${node.path}`)
  return [path, node.kind === 'leaf' ? node.value : referenceOf(node.child)]
}
