import { bigIntToBytes, fromHex, type Hex } from '../../../base/hex.ts'
import { keccakHex } from '../../../base/keccak.ts'
import { DecodeError } from './errors.ts'
import { encodeRlp, type RlpItem, readBigInt, readHex, readList, readNumber } from './rlp.ts'
import type { Header } from './types.ts'

const CLASSIC_FIELD_COUNT = 15

/** The fields that forks have added, in the order of their encoding. */
export const LATER_FIELDS = [
  'baseFee',
  'withdrawalsRoot',
  'blobGasUsed',
  'excessBlobGas',
  'parentBeaconBlockRoot',
  'requestsHash',
  'blockAccessListHash',
  'slotNumber',
] as const

export function headerToRlp(header: Header): RlpItem[] {
  const items = [
    fromHex(header.parentHash),
    fromHex(header.ommersHash),
    fromHex(header.coinbase),
    fromHex(header.stateRoot),
    fromHex(header.transactionsRoot),
    fromHex(header.receiptsRoot),
    fromHex(header.logsBloom),
    bigIntToBytes(header.difficulty),
    bigIntToBytes(header.number),
    bigIntToBytes(header.gasLimit),
    bigIntToBytes(header.gasUsed),
    bigIntToBytes(header.timestamp),
    fromHex(header.extraData),
    fromHex(header.mixHash),
    fromHex(header.nonce),
  ]
  for (const field of LATER_FIELDS) {
    const value = header[field]
    if (value === undefined) break
    items.push(typeof value === 'bigint' ? bigIntToBytes(value) : fromHex(value))
  }
  return items
}

export function encodeHeader(header: Header): Uint8Array {
  return encodeRlp(headerToRlp(header))
}

export function headerFromRlp(item: RlpItem | undefined): Header {
  const items = readList(item, 'a header')
  const countMax = CLASSIC_FIELD_COUNT + LATER_FIELDS.length
  if (items.length < CLASSIC_FIELD_COUNT || items.length > countMax)
    throw new DecodeError(`a header must have ${CLASSIC_FIELD_COUNT} to ${countMax} items, not ${items.length}`)

  const header: Header = {
    parentHash: readHex(items[0], 'parentHash', 32),
    ommersHash: readHex(items[1], 'ommersHash', 32),
    coinbase: readHex(items[2], 'coinbase', 20),
    stateRoot: readHex(items[3], 'stateRoot', 32),
    transactionsRoot: readHex(items[4], 'transactionsRoot', 32),
    receiptsRoot: readHex(items[5], 'receiptsRoot', 32),
    logsBloom: readHex(items[6], 'logsBloom', 256),
    difficulty: readBigInt(items[7], 'difficulty'),
    number: readNumber(items[8], 'number'),
    gasLimit: readBigInt(items[9], 'gasLimit', 8),
    gasUsed: readBigInt(items[10], 'gasUsed', 8),
    timestamp: readBigInt(items[11], 'timestamp', 8),
    extraData: readHex(items[12], 'extraData'),
    mixHash: readHex(items[13], 'mixHash', 32),
    nonce: readHex(items[14], 'nonce', 8),
  }
  if (items[15]) header.baseFee = readBigInt(items[15], 'baseFee')
  if (items[16]) header.withdrawalsRoot = readHex(items[16], 'withdrawalsRoot', 32)
  if (items[17]) header.blobGasUsed = readBigInt(items[17], 'blobGasUsed', 8)
  if (items[18]) header.excessBlobGas = readBigInt(items[18], 'excessBlobGas', 8)
  if (items[19]) header.parentBeaconBlockRoot = readHex(items[19], 'parentBeaconBlockRoot', 32)
  if (items[20]) header.requestsHash = readHex(items[20], 'requestsHash', 32)
  if (items[21]) header.blockAccessListHash = readHex(items[21], 'blockAccessListHash', 32)
  if (items[22]) header.slotNumber = readBigInt(items[22], 'slotNumber', 8)
  return header
}

/** The keccak of the header as it is. A block's hash can differ from it: see `ConsensusRules.hashOf`. */
export function hashHeader(header: Header): Hex {
  return keccakHex(encodeHeader(header))
}
