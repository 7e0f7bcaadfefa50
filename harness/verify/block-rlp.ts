import { type Input, RLP } from '@ethereumjs/rlp'
import { toHex, toQuantity } from '../../base/hex.ts'
import { keccakHex } from '../../base/keccak.ts'
import type { RpcHeader } from '../history/rpc-objects.ts'
import { hashFields, headerFromRlp, headerToRpc } from './header-fields.ts'
import type { JsonObject } from './json-envelope.ts'
import { decodeRlp, MalformedError, type RlpItem, readBytes, readInteger, readList } from './rlp-reader.ts'

type Reader = (item: RlpItem | undefined, what: string) => unknown

const quantity: Reader = (item, what) => toQuantity(readInteger(item, what))
const data: Reader = (item, what) => toHex(readBytes(item, what))
const listOf =
  (read: Reader): Reader =>
  (item, what) =>
    readList(item, what).map((each, index) => read(each, `${what}[${index}]`))

export const AUTHORIZATION_FIELDS = ['chainId', 'address', 'nonce', 'yParity', 'r', 's']
export const WITHDRAWAL_FIELDS = ['index', 'validatorIndex', 'address', 'amount']

/** A field is a quantity unless it is named here. */
const READERS: Record<string, Reader> = {
  to: (item, what) => (readBytes(item, what).length === 0 ? null : data(item, what)),
  input: data,
  address: data,
  storageKeys: listOf(data),
  blobVersionedHashes: listOf(data),
  accessList: listOf(record(['address', 'storageKeys'])),
  authorizationList: listOf(record(AUTHORIZATION_FIELDS)),
}

const CALL = ['gas', 'to', 'value', 'input']
const MARKET = ['chainId', 'nonce', 'maxPriorityFeePerGas', 'maxFeePerGas', ...CALL, 'accessList']
/** By type, up to the signature. */
export const TRANSACTION_FIELDS = [
  ['nonce', 'gasPrice', ...CALL],
  ['chainId', 'nonce', 'gasPrice', ...CALL, 'accessList'],
  MARKET,
  [...MARKET, 'maxFeePerBlobGas', 'blobVersionedHashes'],
  [...MARKET, 'authorizationList'],
]

/** A block as RPC would give it, but for its hash and its senders, with the headers of its ommers. */
export function blockFromRlp(bytes: Uint8Array): { json: JsonObject; ommers: RpcHeader[] } {
  const [header, transactions, ommers, withdrawals] = readList(decodeRlp(bytes, 'the block'), 'the block', 3, 4)
  const ommerList = readList(ommers, 'the ommers')
  const stated = plainHeader(header)
  if (keccakHex(RLP.encode(ommerList)) !== stated.sha3Uncles)
    throw new MalformedError("the block's ommers are not those that its header names")
  const json = {
    ...stated,
    hash: undefined,
    transactions: listOf(transaction)(transactions, 'transactions'),
    withdrawals: withdrawals && listOf(record(WITHDRAWAL_FIELDS))(withdrawals, 'withdrawals'),
  }
  return { json, ommers: ommerList.map(plainHeader) }
}

/** A transaction or a receipt as its trie holds it. */
export function encodeTyped(type: number, fields: Input): Uint8Array {
  return type === 0 ? RLP.encode(fields) : Buffer.concat([Uint8Array.of(type), RLP.encode(fields)])
}

function plainHeader(item: RlpItem | undefined): RpcHeader {
  const header = headerFromRlp(item)
  return headerToRpc(header, hashFields(header))
}

function transaction(item: RlpItem | undefined, what: string): JsonObject {
  const isLegacy = Array.isArray(item)
  const bytes = isLegacy ? RLP.encode(item) : readBytes(item, what)
  const type = isLegacy ? 0 : (bytes[0] ?? 0)
  const names = isLegacy || type > 0 ? TRANSACTION_FIELDS[type] : undefined
  if (!names) throw new MalformedError(`${what} has the unknown type ${type}`)
  const fields = record([...names, 'v', 'r', 's'])(isLegacy ? item : decodeRlp(bytes.subarray(1), what), what)
  return { ...fields, type: toQuantity(type), hash: keccakHex(bytes) }
}

function record(names: string[]) {
  return (item: RlpItem | undefined, what: string): JsonObject => {
    const items = readList(item, what, names.length)
    return Object.fromEntries(
      names.map((name, index) => [name, (READERS[name] ?? quantity)(items[index], `${what}.${name}`)]),
    )
  }
}
