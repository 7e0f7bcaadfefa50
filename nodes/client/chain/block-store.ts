import { LRUCache } from 'lru-cache'
import type { Hex } from '../../../base/hex.ts'
import type { Disk } from '../host/host.ts'
import { createRecordReader, insertWrites, setHeadWrites } from './block-records.ts'
import type { BlockWriter } from './block-writer.ts'
import type { ChainReader, HashedBlock, Header, Receipt } from './types.ts'

/** Enough for BLOCKHASH to reach its 256 ancestors without the disk. */
const HEADERS_KEPT = 320
const BLOCKS_KEPT = 16

export type BlockReader = Pick<
  ChainReader,
  'head' | 'hashAt' | 'header' | 'block' | 'receipts' | 'totalDifficulty' | 'locate'
>

/** The disk shows a batch before it is synced, so the readers show nothing above the head that is held in memory. */
interface BlockStore extends BlockReader {
  /** Stores a child of the head for good, as the next head. Readers do not show it until `setHead`. */
  insert(block: HashedBlock, receipts: Receipt[]): Promise<void>
  setHead(block: HashedBlock, receipts: Receipt[]): void
}

/** The disk must hold a chain already. */
export function createBlockStore(disk: Disk, write: BlockWriter): BlockStore {
  const records = createRecordReader(disk)
  const headers = new LRUCache<Hex, Header>({ max: HEADERS_KEPT })
  const blocks = new LRUCache<Hex, HashedBlock>({ max: BLOCKS_KEPT })
  const receiptLists = new LRUCache<Hex, Receipt[]>({ max: BLOCKS_KEPT })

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

  const headHash = records.headHash()
  const storedHead = headHash && loadBlock(headHash)
  if (!storedHead) throw new Error(`the disk lacks its head block ${headHash}`)
  let head = storedHead

  function loadHeader(hash: Hex): Header | undefined {
    const loaded = records.header(hash)
    return loaded && loaded.number <= head.header.number ? loaded : undefined
  }

  const header = (hash: Hex) => cached(headers, hash, loadHeader)

  function hashAt(number: number): Hex | undefined {
    if (number === head.header.number) return head.hash
    return number < head.header.number ? records.hashAt(number) : undefined
  }

  return {
    head: () => head,
    hashAt,
    header,
    block: (hash) => header(hash) && cached(blocks, hash, loadBlock),
    receipts: (hash) => header(hash) && cached(receiptLists, hash, records.receipts),
    totalDifficulty: (hash) => header(hash) && records.totalDifficulty(hash),

    locate(transactionHash) {
      const location = records.location(transactionHash)
      const including = location && header(location.blockHash)
      return including && hashAt(including.number) === location.blockHash ? location : undefined
    },

    async insert(block, receipts) {
      const parentDifficulty = records.totalDifficulty(block.header.parentHash)
      if (parentDifficulty === undefined) throw new Error(`the disk lacks the parent of block ${block.hash}`)
      const totalDifficulty = parentDifficulty + block.header.difficulty
      await write([...insertWrites(block, receipts, totalDifficulty), ...setHeadWrites(block)])
    },

    setHead(block, receipts) {
      head = block
      headers.set(block.hash, block.header)
      blocks.set(block.hash, block)
      receiptLists.set(block.hash, receipts)
    },
  }
}
