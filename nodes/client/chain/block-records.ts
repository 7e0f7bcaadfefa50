import { bigIntToBytes, fromHex, type Hex } from '../../../base/hex.ts'
import type { Disk, DiskWrite } from '../host/host.ts'
import { bodyFromRlp, bodyToRlp } from './block.ts'
import { headerFromRlp, headerToRlp } from './header.ts'
import { receiptFromRlp, receiptToRlp } from './receipt.ts'
import { decodeRlp, encodeRlp, type RlpItem, readBigInt, readHex, readList, readNumber } from './rlp.ts'
import type { HashedBlock, Receipt } from './types.ts'

/** Goes up whenever anything on a node's disk changes its layout. */
export const FORMAT_VERSION = 1

const TABLES = {
  meta: 'chain',
  headers: 'headers',
  bodies: 'bodies',
  receipts: 'receipts',
  difficulties: 'difficulties',
  canonical: 'canonical',
  transactions: 'transactions',
}

/** Padded, so that the keys sort as the numbers do. */
const numberKey = (number: number) => number.toString(16).padStart(16, '0')

function put(table: string, key: string, item: RlpItem): DiskWrite {
  return { table, key, value: encodeRlp(item) }
}

export function identityWrites(genesisHash: Hex): DiskWrite[] {
  return [put(TABLES.meta, 'format', bigIntToBytes(FORMAT_VERSION)), put(TABLES.meta, 'genesis', fromHex(genesisHash))]
}

/** What holds for a block on any branch. */
export function insertWrites(block: HashedBlock, receipts: readonly Receipt[], totalDifficulty: bigint): DiskWrite[] {
  return [
    put(TABLES.headers, block.hash, headerToRlp(block.header)),
    put(TABLES.bodies, block.hash, bodyToRlp(block)),
    put(TABLES.receipts, block.hash, receipts.map(receiptToRlp)),
    put(TABLES.difficulties, block.hash, bigIntToBytes(totalDifficulty)),
  ]
}

/** What makes a child of the head the head. */
export function setHeadWrites({ hash, header, transactions }: HashedBlock): DiskWrite[] {
  const blockHash = fromHex(hash)
  return [
    put(TABLES.canonical, numberKey(header.number), blockHash),
    put(TABLES.meta, 'head', blockHash),
    ...transactions.map((tx, index) => put(TABLES.transactions, tx.hash, [blockHash, bigIntToBytes(index)])),
  ]
}

/** Reads whatever has been written, synced or not. */
export function createRecordReader(disk: Disk) {
  function read<T>(table: string, key: string, decode: (item: RlpItem, what: string) => T): T | undefined {
    const bytes = disk.get(table, key)
    if (!bytes) return undefined
    const what = `record ${key} of table ${table}`
    // Only the gas limit bounds a block's logs.
    return decode(decodeRlp(bytes, what, { itemsMax: Number.POSITIVE_INFINITY }), what)
  }
  const readHash = (item: RlpItem | undefined, what: string) => readHex(item, what, 32)

  return {
    format: () => read(TABLES.meta, 'format', readNumber),
    genesisHash: () => read(TABLES.meta, 'genesis', readHash),
    headHash: () => read(TABLES.meta, 'head', readHash),
    hashAt: (number: number) => read(TABLES.canonical, numberKey(number), readHash),
    header: (hash: Hex) => read(TABLES.headers, hash, headerFromRlp),
    body: (hash: Hex) => read(TABLES.bodies, hash, bodyFromRlp),
    receipts: (hash: Hex) => read(TABLES.receipts, hash, (item, what) => readList(item, what).map(receiptFromRlp)),
    totalDifficulty: (hash: Hex) => read(TABLES.difficulties, hash, readBigInt),
    location: (transactionHash: Hex) =>
      read(TABLES.transactions, transactionHash, (item, what) => {
        const [blockHash, index] = readList(item, what, 2)
        return { blockHash: readHash(blockHash, what), index: readNumber(index, what) }
      }),
  }
}
