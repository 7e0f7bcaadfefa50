import { fromHex, type Hex, toHex } from '../../../../base/hex.ts'
import { EMPTY_TRIE_ROOT, keccak } from '../../../../base/keccak.ts'
import {
  childPath,
  decodeNode,
  type Extension,
  encodeNode,
  HASH_LENGTH,
  isHashed,
  type Leaf,
  nibbleAt,
  type ReadNode,
  type Reference,
  type TrieNode,
} from './node.ts'
import { decodeString, encodeString } from './rlp.ts'

export interface TrieWrite {
  key: string
  /** null deletes. */
  value: Uint8Array | null
}

interface TrieUpdate {
  root: Hex
  /** By path; null where a node is gone. */
  nodes: Map<string, Uint8Array | null>
}

/**
 * A subtree whose top is not yet encoded, because its depth depends on its siblings. A branch never moves, so it
 * is encoded at once and stands here as an extension, which may turn out to have no length.
 */
type Floating = Leaf | Extension
type Child = Reference | Floating | undefined

interface Nodes {
  read: ReadNode
  changed: TrieUpdate['nodes']
}

/**
 * Applies writes with distinct keys, all at once. It reads the nodes on their paths, and besides those only the
 * last child of a branch that is left with one after every write.
 */
export function updateTrie(root: Hex, writes: readonly TrieWrite[], read: ReadNode): TrieUpdate {
  const nodes: Nodes = { read, changed: new Map() }
  if (writes.length === 0) return { root, nodes: nodes.changed }
  const before = root === EMPTY_TRIE_ROOT ? undefined : encodeString(fromHex(root))
  const after = apply(nodes, before, '', writes.toSorted(byKey))
  return { root: after ? toHex(decodeString(place(nodes, after, ''))) : EMPTY_TRIE_ROOT, nodes: nodes.changed }
}

function apply(nodes: Nodes, child: Child, path: string, writes: readonly TrieWrite[]): Floating | undefined {
  const node = open(nodes, child, path)
  if (node === undefined || node.kind === 'leaf') return build(nodes, path, leavesAfter(node, writes))

  const children: Child[] = node.kind === 'branch' ? node.children : noChildren()
  if (node.kind === 'extension') children[nibbleAt(node.to, path.length)] = node
  for (const [nibble, group] of groupByNibble(writes, path.length))
    children[nibble] = apply(nodes, children[nibble], childPath(path, nibble), group)
  return join(nodes, children, path)
}

/** Takes the node at this path out of the trie. Whatever ends up there is stored anew. */
function open(nodes: Nodes, child: Child, path: string): TrieNode | undefined {
  if (child instanceof Uint8Array) {
    if (isHashed(child)) nodes.changed.set(path, null)
    return load(nodes, child, path)
  }
  return child?.kind === 'extension' && child.to === path ? open(nodes, child.branch, path) : child
}

function load(nodes: Nodes, reference: Reference, path: string): TrieNode {
  return decodeNode(isHashed(reference) ? nodes.read(path) : reference, path)
}

function leavesAfter(existing: Leaf | undefined, writes: readonly TrieWrite[]): Leaf[] {
  const leaves: Leaf[] = []
  for (const { key, value } of writes) if (value) leaves.push({ kind: 'leaf', key, value })
  if (!existing || writes.some((write) => write.key === existing.key)) return leaves
  leaves.push(existing)
  return leaves.sort(byKey)
}

function build(nodes: Nodes, path: string, leaves: readonly Leaf[]): Floating | undefined {
  if (leaves.length <= 1) return leaves[0]
  if (path.length === leaves[0]?.key.length) throw new RangeError(`trie key ${path} is repeated, or begins another`)
  const children = noChildren()
  for (const [nibble, group] of groupByNibble(leaves, path.length))
    children[nibble] = build(nodes, childPath(path, nibble), group)
  return join(nodes, children, path)
}

/** A branch of these children, or what takes its place if there are fewer than two. */
function join(nodes: Nodes, children: readonly Child[], path: string): Floating | undefined {
  const first = children.findIndex(Boolean)
  if (first === children.findLastIndex(Boolean)) return lift(nodes, children[first], childPath(path, first))
  const references = children.map((child, nibble) =>
    child === undefined || child instanceof Uint8Array ? child : place(nodes, child, childPath(path, nibble)),
  )
  return { kind: 'extension', to: path, branch: store(nodes, { kind: 'branch', children: references }, path) }
}

/** Frees an only child to move up. */
function lift(nodes: Nodes, child: Child, path: string): Floating | undefined {
  if (!(child instanceof Uint8Array)) return child
  const node = load(nodes, child, path)
  if (node.kind === 'branch') return { kind: 'extension', to: path, branch: child }
  if (isHashed(child)) nodes.changed.set(path, null)
  return node
}

function place(nodes: Nodes, node: Floating, path: string): Reference {
  return node.kind === 'extension' && node.to === path ? node.branch : store(nodes, node, path)
}

function store(nodes: Nodes, node: TrieNode, path: string): Reference {
  const bytes = encodeNode(node, path)
  // The root is hashed however short it is.
  if (bytes.length < HASH_LENGTH && path !== '') return bytes
  nodes.changed.set(path, bytes)
  return encodeString(keccak(bytes))
}

function noChildren(): Child[] {
  return new Array<Child>(16).fill(undefined)
}

function groupByNibble<T extends { key: string }>(sorted: readonly T[], depth: number): [number, T[]][] {
  const groups: [number, T[]][] = []
  for (const item of sorted) {
    const nibble = nibbleAt(item.key, depth)
    const last = groups.at(-1)
    if (last?.[0] === nibble) last[1].push(item)
    else groups.push([nibble, [item]])
  }
  return groups
}

function byKey(a: { key: string }, b: { key: string }): number {
  return a.key < b.key ? -1 : 1
}
