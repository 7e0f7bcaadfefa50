import { RLP } from '@ethereumjs/rlp'
import { type Hex, toHex } from '../../base/hex.ts'
import { EMPTY_TRIE_ROOT, keccakHex } from '../../base/keccak.ts'
import { decodeRlp, MalformedError } from './rlp-reader.ts'
import { type Link, readNode, rootHashOf, type TrieNode } from './trie-node.ts'

/** A key, and its new value or undefined to delete it. */
export type TrieChange = [key: Hex, value: Uint8Array | undefined]

export class MissingNodeError extends Error {
  override name = 'MissingNodeError'
  readonly hash: Hex
  /** Of the key whose deletion leaves this node as the only child of a branch; absent if it is on a key's own path. */
  deletedKey?: Hex

  constructor(hash: Hex) {
    super(`the trie node ${hash} is missing`)
    this.hash = hash
  }
}

/**
 * Merkle Patricia tries by their roots, over one set of encoded nodes. Every root that `update` gives stays readable.
 * The library's trie will not do: it reads a missing node as an absent key, and hashes a whole path for each write.
 */
export class Tries {
  readonly #unread: Map<Hex, Uint8Array>
  readonly #nodes = new Map<Hex, TrieNode>()

  constructor(encodedNodes: readonly Uint8Array[] = []) {
    this.#unread = new Map(encodedNodes.map((node) => [keccakHex(node), node]))
  }

  /** How many of the encoded nodes nothing has needed so far. */
  get unreadCount(): number {
    return this.#unread.size
  }

  /** Throws MissingNodeError unless the nodes prove the value, or its absence. */
  get(root: Hex, key: Hex): Uint8Array | undefined {
    let path = key.slice(2)
    for (let link = linkTo(root); link; ) {
      const node = this.#resolve(link)
      if (node.kind === 'leaf') return node.path === path ? node.value : undefined
      if (node.kind === 'branch') link = node.children[firstDigit(path)]
      else link = path.startsWith(node.path) ? node.child : undefined
      path = path.slice(node.kind === 'branch' ? 1 : node.path.length)
    }
    return undefined
  }

  /** Gives the new root. Deletions come last: a branch that an insertion keeps alive needs no sibling to merge with. */
  update(root: Hex, changes: readonly TrieChange[]): Hex {
    let top = linkTo(root)
    for (const [key, value] of changes) if (value) top = this.#put(top, key.slice(2), value)
    for (const [key, value] of changes) if (!value) top = this.#delete(top, key.slice(2), key)
    if (!top) return EMPTY_TRIE_ROOT
    const hash = rootHashOf(top)
    if (typeof top !== 'string') this.#nodes.set(hash, top)
    return hash
  }

  #resolve(link: Link): TrieNode {
    if (typeof link !== 'string') return link
    const known = this.#nodes.get(link)
    if (known) return known
    const encoded = this.#unread.get(link)
    if (!encoded) throw new MissingNodeError(link)
    const what = `the trie node ${link}`
    const node = readNode(decodeRlp(encoded, what), what)
    this.#unread.delete(link)
    this.#nodes.set(link, node)
    return node
  }

  #put(link: Link | undefined, path: string, value: Uint8Array): Link {
    if (!link) return { kind: 'leaf', path, value }
    const node = this.#resolve(link)
    if (node.kind === 'branch') {
      const digit = firstDigit(path)
      const child = this.#put(node.children[digit], path.slice(1), value)
      return child === node.children[digit] ? link : { kind: 'branch', children: node.children.with(digit, child) }
    }
    if (node.kind === 'leaf' && node.path === path)
      return Buffer.compare(node.value, value) === 0 ? link : { kind: 'leaf', path, value }
    if (node.kind === 'extension' && path.startsWith(node.path)) {
      const child = this.#put(node.child, path.slice(node.path.length), value)
      return child === node.child ? link : extended(node.path, child)
    }

    let shared = 0
    while (node.path[shared] === path[shared]) shared++
    const rest = node.path.slice(shared + 1)
    const children = new Array<Link | undefined>(16).fill(undefined)
    children[firstDigit(path.slice(shared))] = { kind: 'leaf', path: path.slice(shared + 1), value }
    children[firstDigit(node.path.slice(shared))] =
      node.kind === 'leaf' ? { kind: 'leaf', path: rest, value: node.value } : extended(rest, node.child)
    return extended(path.slice(0, shared), { kind: 'branch', children })
  }

  #delete(link: Link | undefined, path: string, key: Hex): Link | undefined {
    if (!link) return undefined
    const node = this.#resolve(link)
    if (node.kind === 'leaf') return node.path === path ? undefined : link
    if (node.kind === 'extension') {
      if (!path.startsWith(node.path)) return link
      const child = this.#delete(node.child, path.slice(node.path.length), key)
      return child === node.child ? link : child && this.#merge(node.path, child, key)
    }
    const digit = firstDigit(path)
    const child = this.#delete(node.children[digit], path.slice(1), key)
    if (child === node.children[digit]) return link
    const children = node.children.with(digit, child)
    const [survivor, other] = children.filter((each) => each !== undefined)
    if (other) return { kind: 'branch', children }
    return survivor && this.#merge(children.indexOf(survivor).toString(16), survivor, key)
  }

  /** The shape of the result depends on the kind of the survivor, so its hash alone is not enough. */
  #merge(prefix: string, survivor: Link, deletedKey: Hex): Link {
    try {
      const node = this.#resolve(survivor)
      if (node.kind === 'branch') return extended(prefix, survivor)
      const path = prefix + node.path
      return node.kind === 'leaf' ? { kind: 'leaf', path, value: node.value } : extended(path, node.child)
    } catch (error) {
      if (error instanceof MissingNodeError) error.deletedKey = deletedKey
      throw error
    }
  }
}

/** The root of a block's transactions, receipts or withdrawals. */
export function listRoot(items: readonly Uint8Array[]): Hex {
  const changes = items.map((item, index): TrieChange => [toHex(RLP.encode(index)), item])
  return new Tries().update(EMPTY_TRIE_ROOT, changes)
}

const linkTo = (root: Hex): Link | undefined => (root === EMPTY_TRIE_ROOT ? undefined : root)

const extended = (path: string, child: Link): Link => (path === '' ? child : { kind: 'extension', path, child })

function firstDigit(path: string): number {
  if (path === '') throw new MalformedError('a trie has keys of different lengths')
  return Number.parseInt(path.charAt(0), 16)
}
