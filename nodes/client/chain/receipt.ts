import { LRUCache } from 'lru-cache'
import { bigIntToBytes, fromHex, type Hex, toHex } from '../../../base/hex.ts'
import { keccak } from '../../../base/keccak.ts'
import { DecodeError } from './errors.ts'
import { encodeRlp, encodeTyped, type RlpItem, readBigInt, readBytes, readHex, readList, readNumber } from './rlp.ts'
import type { Log, Receipt } from './types.ts'

const BLOOM_BYTES = 256

/** The consensus form, which the receipts root is made of. */
export function encodeReceipt({ type, outcome, cumulativeGasUsed, logs }: Receipt): Uint8Array {
  const fields = [outcomeToRlp(outcome), bigIntToBytes(cumulativeGasUsed), bloomBytes(logs), logs.map(logToRlp)]
  return type === 0 ? encodeRlp(fields) : encodeTyped(type, fields)
}

/** The form without a bloom, as eth/69 sends it and as it is stored. */
export function receiptToRlp({ type, outcome, cumulativeGasUsed, logs }: Receipt): RlpItem {
  return [bigIntToBytes(type), outcomeToRlp(outcome), bigIntToBytes(cumulativeGasUsed), logs.map(logToRlp)]
}

export function receiptFromRlp(item: RlpItem): Receipt {
  const [typeItem, outcome, cumulativeGasUsed, logs] = readList(item, 'a receipt', 4)
  const type = readNumber(typeItem, "a receipt's type")
  if (type !== 0 && type !== 1 && type !== 2 && type !== 3 && type !== 4)
    throw new DecodeError(`receipt type ${type} is not supported`)
  return {
    type,
    outcome: outcomeFromRlp(outcome),
    cumulativeGasUsed: readBigInt(cumulativeGasUsed, 'cumulativeGasUsed', 8),
    logs: readList(logs, 'logs').map(logFromRlp),
  }
}

function outcomeToRlp(outcome: Receipt['outcome']): RlpItem {
  return typeof outcome === 'number' ? bigIntToBytes(outcome) : fromHex(outcome)
}

function outcomeFromRlp(item: RlpItem | undefined): Receipt['outcome'] {
  const bytes = readBytes(item, "a receipt's outcome")
  if (bytes.length === 0) return 0
  return bytes.length === 1 && bytes[0] === 1 ? 1 : readHex(bytes, "a receipt's state root", 32)
}

function logToRlp({ address, topics, data }: Log): RlpItem {
  return [fromHex(address), topics.map(fromHex), fromHex(data)]
}

function logFromRlp(item: RlpItem): Log {
  const [address, topics, data] = readList(item, 'a log', 3)
  return {
    address: readHex(address, "a log's address", 20),
    topics: readList(topics, 'topics').map((topic) => readHex(topic, 'a topic', 32)),
    data: readHex(data, "a log's data"),
  }
}

export function logsBloom(logs: readonly Log[]): Hex {
  return toHex(bloomBytes(logs))
}

/** The three of a bloom's 2048 bits that an address or a topic sets, counted from the least significant. */
export function bloomBits(entry: Hex): readonly number[] {
  return bitsByEntry.memo(entry)
}

// An entry is asked for by its receipt and by its block, and most logs repeat an address and a topic.
const bitsByEntry = new LRUCache<Hex, number[]>({
  max: 8192,
  memoMethod(entry) {
    const hash = keccak(fromHex(entry))
    return [0, 2, 4].map((at) => (256 * (hash[at] ?? 0) + (hash[at + 1] ?? 0)) % (8 * BLOOM_BYTES))
  },
})

const EMPTY_BLOOM = new Uint8Array(BLOOM_BYTES)

function bloomBytes(logs: readonly Log[]): Uint8Array {
  if (logs.length === 0) return EMPTY_BLOOM
  const bloom = new Uint8Array(BLOOM_BYTES)
  for (const entry of new Set(logs.flatMap((log) => [log.address, ...log.topics]))) {
    for (const bit of bloomBits(entry)) {
      const index = BLOOM_BYTES - 1 - (bit >> 3)
      bloom[index] = (bloom[index] ?? 0) | (1 << (bit & 7))
    }
  }
  return bloom
}
