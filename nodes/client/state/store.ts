import { shortHex, ZERO_HASH } from '../../../base/hex.ts'
import { EMPTY_TRIE_ROOT } from '../../../base/keccak.ts'
import type { Disk } from '../host/host.ts'
import { oldestWrite, openBase, readOldest } from './base.ts'
import { deriveLayer } from './derive.ts'
import { PrunedError, StateError } from './errors.ts'
import { addressesOf, EMPTY_STATE, type FlatState } from './flat.ts'
import { createHeadLine } from './head-line.ts'
import { createLineages } from './lineage.ts'
import { createOverlay, type Overlay } from './overlay.ts'
import type { BlockRef, StateStore } from './types.ts'
import { heightWrite, openVersions, type StoredBlock, versionWrites } from './versions.ts'
import { createView } from './view.ts'

interface StateStoreOptions {
  overlay?: Overlay
  /** It will be asked to prune, and so has to keep track of the blocks at each height. */
  isPruning?: boolean
  /** The most layers held between the base and the head. A head that is further ahead is read from the disk. */
  lineLengthMax?: number
  /** The line takes no further layer once it holds this many entries. */
  lineEntriesMax?: number
}

export function createStateStore(disk: Disk, options: StateStoreOptions = {}): StateStore {
  const { overlay = createOverlay(), isPruning, lineLengthMax = 512, lineEntriesMax = 100_000 } = options
  const versions = openVersions(disk)
  const base = openBase(disk, versions)
  const line = createHeadLine({ base, versions, overlay, lengthMax: lineLengthMax, entriesMax: lineEntriesMax })
  let lineageOf = createLineages(versions, base)
  let head: StoredBlock | undefined
  /** Counts the moves of the base and the head. After one, a view must find out anew where its state lies. */
  let moves = 0
  let oldest = readOldest(disk)

  /** A branch that left the base's chain before the oldest block has lost the ground that it stood on. */
  function isWhole(block: StoredBlock): boolean {
    if (oldest === 0) return true
    let at: StoredBlock | undefined = block
    while (at && at.number > oldest && base.hashAt(at.number) !== at.hash) at = versions.block(at.parentHash)
    return at !== undefined && at.number >= oldest && base.hashAt(at.number) === at.hash
  }

  function find({ number, hash }: BlockRef): StoredBlock | undefined {
    const block = versions.block(hash)
    return block?.number === number && isWhole(block) ? block : undefined
  }

  function demand(block: BlockRef, action: string): StoredBlock {
    const found = find(block)
    if (!found) throw new StateError(`cannot ${action} ${describe(block)}: its state is unknown`)
    return found
  }

  function stateOf(block: StoredBlock): FlatState {
    let found: { moves: number; state: FlatState } | undefined
    function current(): FlatState {
      if (found?.moves === moves) return found.state
      if (!isWhole(block)) throw new PrunedError(`the state of ${describe(block)}`)
      found = { moves, state: line.stateOf(block) ?? versions.stateAt(block.number, lineageOf(block).hashAt) }
      return found.state
    }
    return { get: (key) => current().get(key), storageKeys: (prefix) => current().storageKeys(prefix) }
  }

  /** Takes back what the base's own branch changed above the fork, and applies the other. */
  function moveBase(from: StoredBlock, block: StoredBlock): void {
    const { fork, hashAt } = lineageOf(block)
    const entries = new Map<string, Uint8Array | null>()
    const atFork = versions.stateAt(fork, hashAt)
    for (let left = from; left.number > fork; left = versions.demand(left.parentHash))
      for (const key of versions.changedKeys(left.hash))
        if (!entries.has(key)) entries.set(key, atFork.get(key) ?? null)

    const joined: StoredBlock[] = []
    for (let number = fork + 1; number <= block.number; number++) joined.push(versions.demand(hashAt(number)))
    for (const next of joined) for (const [key, value] of line.layerOf(next).entries) entries.set(key, value)
    base.move({ block, joined, entries })
  }

  return {
    base() {
      const block = base.block()
      return block && { number: block.number, hash: block.hash }
    },
    layerCount: line.length,
    usage: () => [line.usage()],

    derive(parent, changes) {
      if (!parent) return deriveLayer(EMPTY_STATE, EMPTY_TRIE_ROOT, changes)
      const block = demand(parent, 'build on')
      return deriveLayer(stateOf(block), block.root, changes)
    },

    initialize({ number, hash }, { root, entries }) {
      const top = base.block()
      if (top) throw new StateError(`cannot write a genesis: the disk holds the state of ${describe(top)}`)
      const block = { number, hash, parentHash: ZERO_HASH, root }
      base.move({ block, joined: [block], entries }, versionWrites({ ...block, entries }))
    },

    attach({ number, hash }, parentHash, { root, entries }) {
      if (versions.block(hash)) return
      if (!find({ number: number - 1, hash: parentHash }))
        throw new StateError(`cannot attach ${describe({ number, hash })}: its parent's state is unknown`)
      const layer = { number, hash, parentHash, root, entries }
      disk.write(isPruning ? [...versionWrites(layer), heightWrite(layer)] : versionWrites(layer))
      line.offer(layer)
    },

    setHead(block) {
      head = demand(block, 'move the head to')
      moves++
      line.follow(head)
    },

    view(ref) {
      const block = find(ref)
      return block && createView(stateOf(block), block.root)
    },

    changedAccounts: (block) => find(block) && addressesOf(versions.changedKeys(block.hash)),

    oldest: () => oldest,

    pruneOldest(also) {
      const hash = base.hashAt(oldest + 1)
      if (!hash) throw new StateError(`cannot prune the state of block ${oldest}: the base is not above it`)
      const { writes, abandoned } = versions.pruneUpTo(versions.demand(hash))
      disk.write([...writes, oldestWrite(oldest + 1), ...also(abandoned)])
      oldest++
      moves++
    },

    persist(ref) {
      const block = demand(ref, 'persist')
      const from = base.block()
      if (!from || from.hash === block.hash) return
      moveBase(from, block)
      moves++
      lineageOf = createLineages(versions, base)
      line.reanchor()
      if (head) line.follow(head)
    },
  }
}

function describe({ number, hash }: BlockRef): string {
  return `block ${number} (${shortHex(hash)})`
}
