import { bigIntToBytes, bytesToBigInt, fromHex, type Hex, toHex } from '../../../base/hex.ts'
import type { Disk, DiskWrite } from '../host/host.ts'
import { StateError } from './errors.ts'
import type { FlatState } from './flat.ts'
import type { BlockRef } from './types.ts'
import type { StoredBlock, Versions } from './versions.ts'

/** The flat state of the base block. */
const STATE = 'state'
/** A number gives the hash of the base block's ancestor there. */
const ANCESTORS = 'state-ancestors'
/** The base block's hash, and once any state has been pruned the number of the oldest block that has its own. */
const META = 'state-meta'
const BASE = 'base'
const OLDEST = 'oldest'

export const BASE_TABLES = [STATE, ANCESTORS, META]

export function readOldest(disk: Pick<Disk, 'get'>): number {
  return Number(bytesToBigInt(disk.get(META, OLDEST) ?? new Uint8Array(0)))
}

export function oldestWrite(number: number): DiskWrite {
  return { table: META, key: OLDEST, value: bigIntToBytes(number) }
}

interface Move {
  /** The new base block. */
  block: StoredBlock
  /** Its ancestors and itself, as far as they are not those of the old one. */
  joined: readonly BlockRef[]
  /** At least the keys in which the two states differ. */
  entries: ReadonlyMap<string, Uint8Array | null>
}

/** The whole state of one block on disk, where a read is one look-up. */
export interface StateBase {
  block(): StoredBlock | undefined
  /** Of whichever block is the base at the time of the read. */
  readonly state: FlatState
  /** The base block's ancestor, or itself. */
  hashAt(number: number): Hex | undefined
  /** In one batch, which `also` joins. Changes nothing if the disk throws. */
  move(move: Move, also?: readonly DiskWrite[]): void
}

export function openBase(disk: Disk, versions: Versions): StateBase {
  const record = disk.get(META, BASE)
  if (record && record.length !== 32)
    throw new StateError('the state is damaged: the record of its block is unreadable')
  let top = record && versions.demand(toHex(record))

  return {
    block: () => top,

    state: {
      get: (key) => disk.get(STATE, key),
      storageKeys: (prefix) => disk.range(STATE, { from: prefix, to: `${prefix}~` }).map(([key]) => key),
    },

    hashAt(number) {
      if (!top || number > top.number) return undefined
      if (number === top.number) return top.hash
      const hash = disk.get(ANCESTORS, String(number))
      if (!hash) throw new StateError(`the state is damaged: its ancestor at ${number} is missing`)
      return toHex(hash)
    },

    move({ block, joined, entries }, also = []) {
      const batch = [...also]
      for (const [key, value] of entries) batch.push({ table: STATE, key, value })
      for (const { number, hash } of joined) batch.push({ table: ANCESTORS, key: String(number), value: fromHex(hash) })
      batch.push({ table: META, key: BASE, value: fromHex(block.hash) })
      disk.write(batch)
      top = block
    },
  }
}
