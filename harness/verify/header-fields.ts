import { createHash } from 'node:crypto'
import { RLP } from '@ethereumjs/rlp'
import { bigIntToBytes, bytesToBigInt, type Hex, toHex, toQuantity } from '../../base/hex.ts'
import { keccakHex } from '../../base/keccak.ts'
import type { RpcHeader } from '../history/rpc-objects.ts'
import {
  MalformedError,
  type RlpItem,
  readBytes,
  readEncoded,
  readInteger,
  readList,
  readNumber,
} from './rlp-reader.ts'

/** The `requestsHash` of a block without requests. */
export const NO_REQUESTS_HASH: Hex = `0x${createHash('sha256').digest('hex')}`

/** In the order of encoding, under their RPC names. A number is a length in bytes. */
const LAYOUT = [
  ['parentHash', 32],
  ['sha3Uncles', 32],
  ['miner', 20],
  ['stateRoot', 32],
  ['transactionsRoot', 32],
  ['receiptsRoot', 32],
  ['logsBloom', 256],
  ['difficulty', 'integer'],
  ['number', 'integer'],
  ['gasLimit', 'integer'],
  ['gasUsed', 'integer'],
  ['timestamp', 'integer'],
  ['extraData', 'bytes'],
  ['mixHash', 32],
  ['nonce', 8],
  ['baseFeePerGas', 'integer'],
  ['withdrawalsRoot', 32],
  ['blobGasUsed', 'integer'],
  ['excessBlobGas', 'integer'],
  ['parentBeaconBlockRoot', 32],
  ['requestsHash', 32],
  ['blockAccessListHash', 32],
  ['slotNumber', 'integer'],
] as const satisfies [keyof RpcHeader, number | 'integer' | 'bytes'][]

type FieldName = (typeof LAYOUT)[number][0]

const HEADER_FIELD_NAMES: readonly FieldName[] = LAYOUT.map(([name]) => name)
/** With the hash, which RPC gives beside them. */
export const HEADER_FIELDS = ['hash', ...HEADER_FIELD_NAMES] as const
export const HEADER_QUANTITIES = LAYOUT.flatMap(([name, form]) => (form === 'integer' ? [name] : []))
const CLASSIC_FIELD_COUNT = 15
/** Those that forks have added, in the order of encoding. */
export const OPTIONAL_HEADER_FIELDS = HEADER_FIELD_NAMES.slice(CLASSIC_FIELD_COUNT)

/** A header as the fields that it has, whatever its fork implies: Besu's versions differ in which they write. */
export interface HeaderFields {
  fields: Uint8Array[]
  parentHash: Hex
  coinbase: Hex
  difficulty: bigint
  number: number
  timestamp: bigint
  extraData: Hex
  mixHash: Hex
}

export function headerFromRlp(item: RlpItem | undefined): HeaderFields {
  const items = readList(item, 'the header')
  if (items.length < CLASSIC_FIELD_COUNT || items.length > LAYOUT.length)
    throw new MalformedError(`the header has ${items.length} fields, not ${CLASSIC_FIELD_COUNT} to ${LAYOUT.length}`)
  const fields = LAYOUT.slice(0, items.length).map(([name, form], index) => {
    if (form === 'integer') readInteger(items[index], name)
    return readBytes(items[index], name, typeof form === 'number' ? form : undefined)
  })
  const field = (name: FieldName) => readBytes(fields[HEADER_FIELD_NAMES.indexOf(name)], name)
  return {
    fields,
    parentHash: toHex(field('parentHash')),
    coinbase: toHex(field('miner')),
    difficulty: readInteger(field('difficulty'), 'difficulty'),
    number: readNumber(field('number'), 'number'),
    timestamp: readInteger(field('timestamp'), 'timestamp'),
    extraData: toHex(field('extraData')),
    mixHash: toHex(field('mixHash')),
  }
}

/** The encoding stops at the first absent field, even if the object has later ones. */
export function headerFromRpc(object: Partial<Record<FieldName, unknown>>): HeaderFields {
  const items: Uint8Array[] = []
  for (const [name, form] of LAYOUT) {
    const value = object[name]
    if (value === undefined || value === null) {
      if (items.length < CLASSIC_FIELD_COUNT) throw new MalformedError(`the header has no ${name}`)
      break
    }
    items.push(form === 'integer' ? quantityBytes(value, name) : readEncoded(value, name))
  }
  return headerFromRlp(items)
}

export function headerToRpc({ fields }: HeaderFields, hash: Hex): RpcHeader {
  const entries = LAYOUT.flatMap(([name, form], index) => {
    const bytes = fields[index]
    return bytes ? [[name, form === 'integer' ? toQuantity(bytesToBigInt(bytes)) : toHex(bytes)]] : []
  })
  return { hash, ...Object.fromEntries(entries) }
}

/** The keccak of the header's RLP, with other bytes as its extraData if they are given. */
export function hashFields({ fields }: HeaderFields, extraData?: Uint8Array): Hex {
  return keccakHex(RLP.encode(extraData ? fields.with(HEADER_FIELD_NAMES.indexOf('extraData'), extraData) : fields))
}

function quantityBytes(value: unknown, name: string): Uint8Array {
  if (typeof value !== 'string' || !/^0x[0-9a-fA-F]+$/.test(value))
    throw new MalformedError(`${name} is not a hex quantity such as "0x1a"`)
  return bigIntToBytes(BigInt(value))
}
