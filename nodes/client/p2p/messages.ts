import { bigIntToBytes, fromHex, type Hex } from '../../../base/hex.ts'
import { blockFromRlp } from '../chain/block.ts'
import { DecodeError } from '../chain/errors.ts'
import {
  decodeRlp,
  encodeRlp,
  type RlpItem,
  readBigInt,
  readBytes,
  readHex,
  readList,
  readNumber,
} from '../chain/rlp.ts'
import type { Block, ChainReader } from '../chain/types.ts'
import type { PooledTransaction } from '../pool/types.ts'
import { startsList } from '../state/trie/rlp.ts'

/** An answer's code is its request's plus one. */
export const Code = {
  status: 0x00,
  newBlockHashes: 0x01,
  transactions: 0x02,
  getBlockHeaders: 0x03,
  blockHeaders: 0x04,
  getBlockBodies: 0x05,
  blockBodies: 0x06,
  newBlock: 0x07,
  newPooledTransactionHashes: 0x08,
  getPooledTransactions: 0x09,
  pooledTransactions: 0x0a,
  getReceipts: 0x0f,
  receipts: 0x10,
  blockRangeUpdate: 0x11,
} as const

export const MESSAGE_BYTES_MAX = 10 * 1024 * 1024

/** The peer has broken the protocol with a message that is well-formed in itself. */
export class ProtocolError extends Error {
  override name = 'ProtocolError'
}

export function decodeList(payload: Uint8Array, what: string, length?: number): RlpItem[] {
  return readList(decodeRlp(payload, what), what, length)
}

/** Every request and answer is `[id, body]`. */
export function encodeExchange(id: bigint, body: RlpItem[]): Uint8Array {
  return encodeRlp([bigIntToBytes(id), body])
}

export function decodeExchange(payload: Uint8Array): { id: bigint; body: RlpItem[] } {
  const [id, body] = decodeList(payload, 'a request or answer', 2)
  return { id: readBigInt(id, 'the request id', 8), body: readList(body, 'the body of a request or answer') }
}

export function hashesFromRlp(items: RlpItem[]): Hex[] {
  return items.map((item) => readHex(item, 'a hash', 32))
}

export interface HeaderQuery {
  origin: Hex | number
  count: number
  skip: number
  reverse: boolean
}

/** For consecutive headers. */
export function headerQueryToRlp(query: Pick<HeaderQuery, 'origin' | 'count'> & { reverse?: boolean }): RlpItem[] {
  const { origin, count, reverse } = query
  const first = typeof origin === 'number' ? bigIntToBytes(origin) : fromHex(origin)
  return [first, bigIntToBytes(count), bigIntToBytes(0), bigIntToBytes(reverse ? 1 : 0)]
}

/** The protocol has no ping, so this query stands in: every peer answers it at once. */
export const PING_QUERY = headerQueryToRlp({ origin: 0, count: 1 })

export function headerQueryFromRlp(items: RlpItem[]): HeaderQuery {
  const [origin, count, skip, reverse] = readList(items, 'a header query', 4)
  // Any 64-bit number is a fair question. One that loses precision here is beyond every chain anyway.
  const read = (item: RlpItem | undefined, what: string) => Number(readBigInt(item, what, 8))
  const direction = read(reverse, 'reverse')
  if (direction > 1) throw new DecodeError(`reverse must be 0 or 1, not ${direction}`)
  return {
    origin: readBytes(origin, 'origin').length === 32 ? readHex(origin, 'origin') : read(origin, 'origin'),
    count: read(count, 'count'),
    skip: read(skip, 'skip'),
    reverse: direction === 1,
  }
}

interface BlockId {
  hash: Hex
  number: number
}

export function encodeNewBlockHash({ hash, number }: BlockId): Uint8Array {
  return encodeRlp([[fromHex(hash), bigIntToBytes(number)]])
}

export function decodeNewBlockHashes(payload: Uint8Array): BlockId[] {
  return decodeList(payload, 'NewBlockHashes').map((item) => {
    const [hash, number] = readList(item, 'an announced block', 2)
    return { hash: readHex(hash, 'a block hash', 32), number: readNumber(number, 'a block number') }
  })
}

export function decodeNewBlock(payload: Uint8Array): Block {
  const [block, totalDifficulty] = decodeList(payload, 'NewBlock', 2)
  readBigInt(totalDifficulty, 'the total difficulty')
  return blockFromRlp(block)
}

interface BlockRange extends BlockId {
  /** The oldest block whose body can be had. `hash` and `number` are of the latest. */
  earliest: number
}

export function blockRangeToRlp(chain: ChainReader): RlpItem[] {
  const { hash, header } = chain.head()
  return [bigIntToBytes(chain.oldest().block), bigIntToBytes(header.number), fromHex(hash)]
}

export function blockRangeFromRlp(items: RlpItem[]): BlockRange {
  const [first, latest, hash] = readList(items, 'a block range', 3)
  const [earliest, number] = [readNumber(first, 'the earliest block'), readNumber(latest, 'the latest block')]
  if (earliest > number) throw new DecodeError('a block range ends before it starts')
  return { hash: readHex(hash, 'the latest block hash', 32), number, earliest }
}

export function encodeTransactionHashes(pooled: readonly PooledTransaction[]): Uint8Array {
  return encodeRlp([
    Uint8Array.from(pooled, ({ transaction }) => transaction.type),
    pooled.map(({ encoded }) => bigIntToBytes(encoded.length)),
    pooled.map(({ transaction }) => fromHex(transaction.hash)),
  ])
}

export function decodeTransactionHashes(payload: Uint8Array): Hex[] {
  const [types, sizes, hashes] = decodeList(payload, 'NewPooledTransactionHashes', 3)
  const count = readBytes(types, 'the types').length
  for (const size of readList(sizes, 'the sizes', count)) readBigInt(size, 'a size', 4)
  return hashesFromRlp(readList(hashes, 'the hashes', count))
}

/** In a message, a legacy transaction or receipt is a list, and a typed one a byte string. */
export function envelopeToRlp(encoded: Uint8Array): RlpItem {
  return startsList(encoded) ? decodeRlp(encoded, 'a legacy encoding') : encoded
}

export function envelopeFromRlp(item: RlpItem): Uint8Array {
  if (Array.isArray(item)) return encodeRlp(item)
  if (startsList(item)) throw new DecodeError('a legacy transaction must be a list, not a byte string')
  return item
}
