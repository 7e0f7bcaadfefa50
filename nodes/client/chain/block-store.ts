import { LRUCache } from 'lru-cache'
import type { Hex } from '../../../base/hex.ts'
import type { Disk, DiskWrite } from '../host/host.ts'
import type { Footprint } from '../witness/types.ts'
import {
  type BlockOutput,
  createRecordReader,
  type IndexWrites,
  insertWrites,
  POINTERS,
  type Pointer,
  pointerWrite,
} from './block-records.ts'
import type { BlockWriter } from './block-writer.ts'
import { storedBlock } from './route.ts'
import { createSyncedDisk } from './synced-disk.ts'
import type { ChainReader, HashedBlock, HeadChange, Header, Receipt } from './types.ts'

/** Enough for BLOCKHASH to reach its 256 ancestors without the disk. */
const HEADERS_KEPT = 320
const BLOCKS_KEPT = 16

export type BlockReader = Pick<
  ChainReader,
  Pointer | 'hashAt' | 'header' | 'block' | 'receipts' | 'accessList' | 'footprint' | 'totalDifficulty' | 'locate'
>

export interface HeadMove {
  head: HashedBlock
  safe?: HashedBlock
  finalized?: HashedBlock
  change: HeadChange
}

interface Update {
  /** A child of a stored block. */
  inserted?: { block: HashedBlock; output: BlockOutput & { footprint: Footprint } }
  move?: HeadMove
}

export interface BlockStore extends BlockReader {
  /**
   * Writes an update in one batch, for good; one at a time. Readers show all of it at once, in the step in which
   * `shown` runs, and none of it if this throws.
   */
  commit(update: Update, shown?: () => void): Promise<void>
  /** The block's body has been taken off the disk. */
  forgetBody(hash: Hex): void
}

interface Collaborators {
  disk: Disk
  write: BlockWriter
  indexWrites: IndexWrites
  isFinalAtOnce: boolean
}

/** The disk must hold a chain already. */
export function createBlockStore({ disk, write, indexWrites, isFinalAtOnce }: Collaborators): BlockStore {
  const synced = createSyncedDisk(disk, write)
  const records = createRecordReader(synced)
  const headers = new LRUCache<Hex, Header>({ max: HEADERS_KEPT })
  const blocks = new LRUCache<Hex, HashedBlock>({ max: BLOCKS_KEPT })
  const receiptLists = new LRUCache<Hex, Receipt[]>({ max: BLOCKS_KEPT })
  const footprints = new LRUCache<Hex, Footprint>({ max: BLOCKS_KEPT })

  function cached<T extends object>(cache: LRUCache<Hex, T>, hash: Hex, load: (hash: Hex) => T | undefined) {
    const known = cache.get(hash)
    if (known) return known
    const loaded = load(hash)
    if (loaded) cache.set(hash, loaded)
    return loaded
  }

  function loadBlock(hash: Hex): HashedBlock | undefined {
    const header = records.header(hash)
    const body = records.body(hash)
    return header && body && { hash, header, ...body }
  }

  function loadPointer(name: Pointer): HashedBlock | undefined {
    const hash = records.pointer(name)
    return hash && storedBlock({ block: loadBlock }, hash)
  }

  const storedHead = loadPointer('head')
  if (!storedHead) throw new Error('the disk names no head block')
  let pointers = { head: storedHead, safe: loadPointer('safe'), finalized: loadPointer('finalized') }

  function writesOfInsert({ block, output }: NonNullable<Update['inserted']>): DiskWrite[] {
    const parentDifficulty = records.totalDifficulty(block.header.parentHash)
    if (parentDifficulty === undefined) throw new Error(`the disk lacks the parent of block ${block.hash}`)
    return insertWrites(block, output, parentDifficulty + block.header.difficulty)
  }

  function writesOfMove(move: HeadMove): DiskWrite[] {
    const moved = (isFinalAtOnce ? (['head'] as const) : POINTERS).flatMap((name) => {
      const hash = move[name]?.hash
      return hash && hash !== pointers[name]?.hash ? pointerWrite(name, hash) : []
    })
    return [...moved, ...indexWrites(move.change)]
  }

  return {
    head: () => pointers.head,
    safe: () => (isFinalAtOnce ? pointers.head : pointers.safe),
    finalized: () => (isFinalAtOnce ? pointers.head : pointers.finalized),
    hashAt: (number) => (number === pointers.head.header.number ? pointers.head.hash : records.hashAt(number)),
    header: (hash) => cached(headers, hash, records.header),
    block: (hash) => cached(blocks, hash, loadBlock),
    receipts: (hash) => cached(receiptLists, hash, records.receipts),
    accessList: records.accessList,
    footprint: (hash) => footprints.peek(hash),
    totalDifficulty: records.totalDifficulty,
    locate: records.location,

    forgetBody(hash) {
      for (const cache of [blocks, receiptLists, footprints]) cache.delete(hash)
    },

    async commit({ inserted, move }, shown) {
      const writes = [...(inserted ? writesOfInsert(inserted) : []), ...(move ? writesOfMove(move) : [])]
      if (writes.length === 0) return
      await synced.commit(writes, () => {
        if (inserted) {
          const { block, output } = inserted
          headers.set(block.hash, block.header)
          blocks.set(block.hash, block)
          receiptLists.set(block.hash, output.receipts)
          footprints.set(block.hash, output.footprint)
        }
        if (move) pointers = { head: move.head, safe: move.safe, finalized: move.finalized }
        shown?.()
      })
    },
  }
}
