import { bigIntToBytes, fromHex, type Hex } from '../../../base/hex.ts'
import type { Execution } from '../execution/block-run.ts'
import type { Disk, DiskWrite } from '../host/host.ts'
import { bodyFromRlp, bodyToRlp } from './block.ts'
import { headerFromRlp, headerToRlp } from './header.ts'
import { receiptFromRlp, receiptToRlp } from './receipt.ts'
import { decodeRlp, encodeRlp, type RlpItem, readBigInt, readHex, readList, readNumber, UNBOUNDED } from './rlp.ts'
import type { HashedBlock, HeadChange } from './types.ts'

/** Goes up whenever anything on a node's disk changes its layout. 2 is as 1, but may be pruned or half restored. */
export const FORMAT_VERSION = 2

export const TABLES = {
  meta: 'chain',
  headers: 'headers',
  bodies: 'bodies',
  receipts: 'receipts',
  accessLists: 'access-lists',
  difficulties: 'difficulties',
  canonical: 'canonical',
  transactions: 'transactions',
}

export const POINTERS = ['head', 'safe', 'finalized'] as const
export type Pointer = (typeof POINTERS)[number]

/** What is kept of a block's execution, its state aside. */
export type BlockOutput = Pick<Execution, 'receipts' | 'accessList'>

/** Padded, so that the keys sort as the numbers do. */
export const numberKey = (number: number) => number.toString(16).padStart(16, '0')

function put(table: string, key: string, item: RlpItem): DiskWrite {
  return { table, key, value: encodeRlp(item) }
}

export function formatWrite(): DiskWrite {
  return put(TABLES.meta, 'format', bigIntToBytes(FORMAT_VERSION))
}

/** What pruning takes of a block. Its header stays, and the index that tells its transactions from unknown ones. */
export const BODY_TABLES = [TABLES.bodies, TABLES.receipts, TABLES.accessLists]

export function bodyRemovals(hash: Hex): DiskWrite[] {
  return BODY_TABLES.map((table) => ({ table, key: hash, value: null }))
}

export function oldestBodyWrite(number: number): DiskWrite {
  return put(TABLES.meta, 'oldest', bigIntToBytes(number))
}

/** `restoring` stands while a snapshot is half restored, and `archived` once the archives to start from are imported. */
export type Mark = 'restoring' | 'archived'

export function markWrite(name: Mark, isSet: boolean): DiskWrite {
  return { table: TABLES.meta, key: name, value: isSet ? Uint8Array.of(1) : null }
}

export function identityWrites(genesisHash: Hex): DiskWrite[] {
  return [formatWrite(), put(TABLES.meta, 'genesis', fromHex(genesisHash))]
}

/** What holds for a block on any branch. */
export function insertWrites(block: HashedBlock, output: BlockOutput, totalDifficulty: bigint): DiskWrite[] {
  return [
    put(TABLES.headers, block.hash, headerToRlp(block.header)),
    put(TABLES.bodies, block.hash, bodyToRlp(block)),
    put(TABLES.receipts, block.hash, output.receipts.map(receiptToRlp)),
    { table: TABLES.accessLists, key: block.hash, value: output.accessList },
    put(TABLES.difficulties, block.hash, bigIntToBytes(totalDifficulty)),
  ]
}

export function pointerWrite(name: Pointer, hash: Hex): DiskWrite {
  return put(TABLES.meta, name, fromHex(hash))
}

/** What brings the index of heights and that of transactions from one head to another. */
export type IndexWrites = (change: HeadChange) => DiskWrite[]

/** The deletions come first, because both branches can have a height or a transaction. */
export const indexWrites: IndexWrites = ({ removed, added }) => [
  ...removed.flatMap((block) => indexOf(block).map((write) => ({ ...write, value: null }))),
  ...added.flatMap(indexOf),
]

function indexOf({ hash, header, transactions }: HashedBlock): DiskWrite[] {
  const blockHash = fromHex(hash)
  return [
    put(TABLES.canonical, numberKey(header.number), blockHash),
    ...transactions.map((tx, index) => put(TABLES.transactions, tx.hash, [blockHash, bigIntToBytes(index)])),
  ]
}

export function createRecordReader(disk: Pick<Disk, 'get'>) {
  function read<T>(table: string, key: string, decode: (item: RlpItem, what: string) => T): T | undefined {
    const bytes = disk.get(table, key)
    if (!bytes) return undefined
    const what = `record ${key} of table ${table}`
    return decode(decodeRlp(bytes, what, UNBOUNDED), what)
  }
  const readHash = (item: RlpItem | undefined, what: string) => readHex(item, what, 32)

  return {
    format: () => read(TABLES.meta, 'format', readNumber),
    genesisHash: () => read(TABLES.meta, 'genesis', readHash),
    oldestBody: () => read(TABLES.meta, 'oldest', readNumber) ?? 0,
    isMarked: (name: Mark) => disk.get(TABLES.meta, name) !== undefined,
    pointer: (name: Pointer) => read(TABLES.meta, name, readHash),
    hashAt: (number: number) => read(TABLES.canonical, numberKey(number), readHash),
    header: (hash: Hex) => read(TABLES.headers, hash, headerFromRlp),
    body: (hash: Hex) => read(TABLES.bodies, hash, bodyFromRlp),
    receipts: (hash: Hex) => read(TABLES.receipts, hash, (item, what) => readList(item, what).map(receiptFromRlp)),
    accessList: (hash: Hex) => disk.get(TABLES.accessLists, hash),
    totalDifficulty: (hash: Hex) => read(TABLES.difficulties, hash, readBigInt),
    location: (transactionHash: Hex) =>
      read(TABLES.transactions, transactionHash, (item, what) => {
        const [blockHash, index] = readList(item, what, 2)
        return { blockHash: readHash(blockHash, what), index: readNumber(index, what) }
      }),
  }
}
