import { LRUCache } from 'lru-cache'
import { bigIntToBytes, bytesToBigInt, fromHex, type Hex, toHex } from '../../../base/hex.ts'
import type { Disk, DiskWrite } from '../host/host.ts'
import { StateError } from './errors.ts'
import type { FlatState } from './flat.ts'
import { decodeString, encodeString, joinList, splitList } from './trie/rlp.ts'
import type { BlockRef, StateLayer } from './types.ts'

/** A block's hash gives its number, its parent's hash and its state root. */
const BLOCKS = 'state-blocks'
/** A block's hash gives the keys that it changed, unless there are none. */
const CHANGES = 'state-changes'
/** `<key>:<height><block hash>` gives what that block left under the key; empty if nothing. */
const VERSIONS = 'state-versions'
/** `:<height><block hash>` for each block that was stored while the node pruned, so that abandoned ones are found. */
const HEIGHTS = 'state-heights'

export const VERSION_TABLES = [BLOCKS, CHANGES, VERSIONS, HEIGHTS]

const BLOCKS_KEPT = 256
const HEIGHT_DIGITS = 14
const NOTHING = new Uint8Array(0)

export interface StoredBlock extends BlockRef {
  parentHash: Hex
  root: Hex
}

export type BlockLayer = StoredBlock & StateLayer

/** What every block on every branch has changed. A record is written once, and holds whichever branch wins. */
export interface Versions {
  block(hash: Hex): StoredBlock | undefined
  /** For a block that another record names. */
  demand(hash: Hex): StoredBlock
  changedKeys(hash: Hex): string[]
  layer(block: StoredBlock): BlockLayer
  /** The state after the block at `number` of the branch that `hashAt` gives. */
  stateAt(number: number, hashAt: (number: number) => Hex): FlatState
  /**
   * What makes this block the oldest whose state can be read: its parent goes, with the versions that it has replaced,
   * and so do its rivals, which are `abandoned`. The writes must be made before the next call.
   */
  pruneUpTo(oldest: StoredBlock): { writes: DiskWrite[]; abandoned: Hex[] }
}

export function heightWrite({ number, hash }: BlockRef): DiskWrite {
  return { table: HEIGHTS, key: versionOf(number, hash), value: Uint8Array.of(1) }
}

export function versionWrites({ number, hash, parentHash, root, entries }: BlockLayer): DiskWrite[] {
  const record = joinList([bigIntToBytes(number), fromHex(parentHash), fromHex(root)].map(encodeString))
  const writes: DiskWrite[] = [{ table: BLOCKS, key: hash, value: record }]
  if (entries.size === 0) return writes
  writes.push({ table: CHANGES, key: hash, value: new TextEncoder().encode([...entries.keys()].join(' ')) })
  const version = versionOf(number, hash)
  for (const [key, value] of entries) writes.push({ table: VERSIONS, key: key + version, value: value ?? NOTHING })
  return writes
}

export function openVersions(disk: Disk): Versions {
  const blocks = new LRUCache<Hex, StoredBlock>({ max: BLOCKS_KEPT })

  function block(hash: Hex): StoredBlock | undefined {
    const known = blocks.get(hash)
    if (known) return known
    const record = disk.get(BLOCKS, hash)
    if (!record) return undefined
    const [number, parentHash, root] = splitList(record).map(decodeString)
    if (!number || parentHash?.length !== 32 || root?.length !== 32)
      throw new StateError(`the state is damaged: the record of block ${hash} is unreadable`)
    const loaded = { number: Number(bytesToBigInt(number)), hash, parentHash: toHex(parentHash), root: toHex(root) }
    blocks.set(hash, loaded)
    return loaded
  }

  function changedKeys(hash: Hex): string[] {
    const list = disk.get(CHANGES, hash)
    return list ? new TextDecoder().decode(list).split(' ') : []
  }

  /** One seek, and one more for each height at which only other branches changed the key. */
  function get(key: string, number: number, hashAt: (number: number) => Hex): Uint8Array | undefined {
    for (let height = number; height >= 0; height--) {
      const [newest] = disk.range(VERSIONS, { from: key + versionOf(height, ''), to: `${key};`, limit: 1 })
      if (!newest) break
      height = heightOf(newest[0].slice(key.length))
      const own = key + versionOf(height, hashAt(height))
      const value = own === newest[0] ? newest[1] : disk.get(VERSIONS, own)
      if (value) return value.length > 0 ? value : undefined
    }
    return undefined
  }

  function pruneUpTo({ number, hash, parentHash }: StoredBlock) {
    const writes: DiskWrite[] = []
    const remove = (table: string, key: string) => writes.push({ table, key, value: null })
    const rows = disk.range(HEIGHTS, { from: versionOf(number, ''), to: versionOf(number - 1, '') }).map(([key]) => key)
    const abandoned = rows.map((row) => row.slice(1 + HEIGHT_DIGITS) as Hex).filter((other) => other !== hash)
    for (const row of rows) remove(HEIGHTS, row)
    for (const other of abandoned)
      for (const key of changedKeys(other)) remove(VERSIONS, key + versionOf(number, other))
    for (const gone of [parentHash, ...abandoned]) {
      remove(BLOCKS, gone)
      remove(CHANGES, gone)
      blocks.delete(gone)
    }
    for (const key of changedKeys(hash)) {
      const older = disk.range(VERSIONS, { from: key + versionOf(number - 1, ''), to: `${key};` })
      for (const [version] of older) remove(VERSIONS, version)
      // With nothing under it, a deletion hides nothing.
      if (disk.get(VERSIONS, key + versionOf(number, hash))?.length === 0)
        remove(VERSIONS, key + versionOf(number, hash))
    }
    return { writes, abandoned }
  }

  return {
    block,
    changedKeys,
    pruneUpTo,

    demand(hash) {
      const found = block(hash)
      if (!found) throw new StateError(`the state is damaged: the record of block ${hash} is missing`)
      return found
    },

    layer(stored) {
      const version = versionOf(stored.number, stored.hash)
      const entries = new Map<string, Uint8Array | null>()
      for (const key of changedKeys(stored.hash)) {
        const value = disk.get(VERSIONS, key + version)
        if (!value) throw new StateError(`the state is damaged: what block ${stored.hash} left under ${key} is missing`)
        entries.set(key, value.length > 0 ? value : null)
      }
      return { ...stored, entries }
    },

    stateAt: (number, hashAt) => ({
      get: (key) => get(key, number, hashAt),
      storageKeys: (prefix) =>
        disk.range(VERSIONS, { from: prefix, to: `${prefix}~` }).map(([key]) => key.slice(0, key.indexOf(':'))),
    }),
  }
}

/**
 * No flat key holds a colon, and `;` is the next character, so one key's versions form a range of their own.
 * Heights count down in it, because the disk is read in ascending order and the newest version is wanted first.
 */
function versionOf(number: number, hash: string): string {
  return `:${(Number.MAX_SAFE_INTEGER - number).toString(16).padStart(HEIGHT_DIGITS, '0')}${hash}`
}

function heightOf(version: string): number {
  return Number.MAX_SAFE_INTEGER - Number.parseInt(version.slice(1, 1 + HEIGHT_DIGITS), 16)
}
