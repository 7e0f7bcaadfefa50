import { bigIntToBytes, bytesToBigInt, fromHex, type Hex, toHex } from '../../../base/hex.ts'
import { EMPTY_TRIE_ROOT, keccakHex } from '../../../base/keccak.ts'
import type { Disk, DiskWrite } from '../host/host.ts'
import { StateError } from './errors.ts'
import { ACCOUNT_NODES, type FlatState } from './flat.ts'
import { decodeString, encodeString, joinList, splitList } from './trie/rlp.ts'
import type { BlockRef, StateLayer } from './types.ts'

/** The flat state of the base block. */
const STATE = 'state'
/** `<key>:<block number>` gives what the key held before that block changed it; empty if nothing. */
const HISTORY = 'state-history'
/** A block's number gives the keys that it changed, unless there are none. */
const CHANGES = 'state-changes'
/** One record: the base block's number, hash and state root. */
const META = 'state-meta'
const BASE = 'base'

const NOTHING = new Uint8Array(0)

export type BlockLayer = BlockRef & StateLayer

/** The state on disk: that of one block, and through the history that of each block before it. */
interface StateBase {
  block(): BlockRef | undefined
  /** Stays that block's state when the base moves on. */
  stateAt(number: number): FlatState
  rootAt(number: number): Hex
  changedKeys(number: number): string[]
  /** Applies the next blocks, oldest first, in one batch. Changes nothing if the disk throws. */
  advance(layers: readonly BlockLayer[]): void
}

export function openBase(disk: Disk): StateBase {
  let top = readTop(disk)

  function get(number: number, key: string): Uint8Array | undefined {
    if (number !== top?.number) {
      // The first later change knows what it replaced. Without one, the value is still the same.
      const [change] = disk.range(HISTORY, { from: historyKey(key, number + 1), to: `${key};`, limit: 1 })
      if (change) return change[1].length === 0 ? undefined : change[1]
    }
    return disk.get(STATE, key)
  }

  function storageKeys(number: number, prefix: string): string[] {
    const range = { from: prefix, to: `${prefix}~` }
    const keys = disk.range(STATE, range).map(([key]) => key)
    if (number === top?.number) return keys
    return keys.concat(disk.range(HISTORY, range).map(([key]) => key.slice(0, key.indexOf(':'))))
  }

  return {
    block: () => top && { number: top.number, hash: top.hash },

    stateAt: (number) => ({ get: (key) => get(number, key), storageKeys: (prefix) => storageKeys(number, prefix) }),

    rootAt(number) {
      if (number === top?.number) return top.root
      const rootNode = get(number, ACCOUNT_NODES)
      return rootNode ? keccakHex(rootNode) : EMPTY_TRIE_ROOT
    },

    changedKeys(number) {
      const list = disk.get(CHANGES, numberKey(number))
      return list ? new TextDecoder().decode(list).split(' ') : []
    },

    advance(layers) {
      const last = layers.at(-1)
      if (!last) return
      const batch: DiskWrite[] = []
      const merged = new Map<string, Uint8Array | null>()
      for (const { number, entries } of layers) {
        if (entries.size === 0) continue
        const list = new TextEncoder().encode([...entries.keys()].join(' '))
        batch.push({ table: CHANGES, key: numberKey(number), value: list })
        for (const [key, value] of entries) {
          // Nothing comes before the genesis, so it needs no history.
          if (top) {
            const before = merged.has(key) ? merged.get(key) : disk.get(STATE, key)
            batch.push({ table: HISTORY, key: historyKey(key, number), value: before ?? NOTHING })
          }
          merged.set(key, value)
        }
      }
      for (const [key, value] of merged) batch.push({ table: STATE, key, value })
      const { number, hash, root } = last
      const record = joinList([bigIntToBytes(number), fromHex(hash), fromHex(root)].map(encodeString))
      batch.push({ table: META, key: BASE, value: record })
      disk.write(batch)
      top = { number, hash, root }
    },
  }
}

function readTop(disk: Disk): (BlockRef & { root: Hex }) | undefined {
  const record = disk.get(META, BASE)
  if (!record) return undefined
  const [number, hash, root] = splitList(record).map(decodeString)
  if (!number || hash?.length !== 32 || root?.length !== 32)
    throw new StateError('the state is damaged: the record of its block is unreadable')
  return { number: Number(bytesToBigInt(number)), hash: toHex(hash), root: toHex(root) }
}

/** Of fixed width, so that keys sort as numbers do. */
function numberKey(number: number): string {
  return number.toString(16).padStart(14, '0')
}

/** No flat key holds a colon, and `;` is the next character, so one key's changes form a range of their own. */
function historyKey(key: string, number: number): string {
  return `${key}:${numberKey(number)}`
}
