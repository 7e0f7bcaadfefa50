import { LRUCache } from 'lru-cache'
import { bigIntToBytes, fromHex, type Hex, toWord } from '../../../base/hex.ts'
import { keccak, keccakHex } from '../../../base/keccak.ts'
import { HALF_ORDER, recoverAddress } from '../../../base/signature.ts'
import { startsList } from '../state/trie/rlp.ts'
import { DecodeError, InvalidTransactionError } from './errors.ts'
import { decodeRlp, encodeRlp, encodeTyped, type RlpItem, readBigInt, readBytes, readHex, readList } from './rlp.ts'
import { signerOf } from './signer.ts'
import type { AccessListEntry, Authorization, Transaction } from './types.ts'

const FIELD_COUNTS = { 0: 9, 1: 11, 2: 12, 3: 14, 4: 13 }
const AUTHORIZATION_MAGIC = 5
const EMPTY = new Uint8Array(0)

/** Reads the canonical encoding: an RLP list, or a type byte and then one. */
export function decodeTransaction(raw: Uint8Array): Transaction {
  const first = raw[0]
  if (first === undefined || startsList(raw)) return readFields(0, decodeRlp(raw, 'a transaction'), raw)
  if (first !== 1 && first !== 2 && first !== 3 && first !== 4)
    throw new DecodeError(`transaction type ${first} is not supported`)
  return readFields(first, decodeRlp(raw.subarray(1), `a transaction of type ${first}`), raw)
}

/** As inside a block body: a legacy transaction is a list, and a typed one a byte string. */
export function transactionToRlp(tx: Transaction): RlpItem {
  return tx.type === 0 ? decodeRlp(tx.raw, 'a transaction') : tx.raw
}

export function transactionFromRlp(item: RlpItem): Transaction {
  if (Array.isArray(item)) return readFields(0, item, encodeRlp(item))
  const tx = decodeTransaction(item)
  if (tx.type === 0) throw new DecodeError('a legacy transaction must be a list, not a byte string')
  return tx
}

function readFields(type: Transaction['type'], item: RlpItem, raw: Uint8Array): Transaction {
  if (type === 3 && Array.isArray(item) && Array.isArray(item[0]))
    throw new DecodeError('a blob transaction must come without its sidecar')
  const fields = readList(item, `a transaction of type ${type}`, FIELD_COUNTS[type])
  let index = 0
  const next = () => fields[index++]

  const typedChainId = type === 0 ? undefined : readBigInt(next(), 'chainId')
  const nonce = readBigInt(next(), 'nonce', 8)
  const maxPriorityFeePerGas = readBigInt(next(), type < 2 ? 'gasPrice' : 'maxPriorityFeePerGas')
  const maxFeePerGas = type < 2 ? maxPriorityFeePerGas : readBigInt(next(), 'maxFeePerGas')
  const gasLimit = readBigInt(next(), 'gasLimit', 8)
  const to = readRecipient(next(), type)
  const value = readBigInt(next(), 'value')
  const data = readBytes(next(), 'data')
  const accessList = type === 0 ? [] : readList(next(), 'accessList').map(readAccessListEntry)
  const maxFeePerBlobGas = type === 3 ? readBigInt(next(), 'maxFeePerBlobGas') : 0n
  const blobHashes = type === 3 ? readList(next(), 'blobHashes').map((hash) => readHex(hash, 'a blob hash', 32)) : []
  const authorizations = type === 4 ? readList(next(), 'authorizations').map(readAuthorization) : []
  const v = readBigInt(next(), 'v')
  if (type !== 0 && v > 1n) throw new DecodeError(`yParity must be 0 or 1, not ${v}`)

  return {
    hash: keccakHex(raw),
    raw,
    type,
    chainId: typedChainId ?? legacyChainId(v),
    nonce,
    gasLimit,
    maxFeePerGas,
    maxPriorityFeePerGas,
    to,
    value,
    data,
    accessList,
    maxFeePerBlobGas,
    blobHashes,
    authorizations,
    v,
    r: readBigInt(next(), 'r'),
    s: readBigInt(next(), 's'),
  }
}

/** Types 3 and 4 cannot create a contract. */
function readRecipient(item: RlpItem | undefined, type: Transaction['type']): Hex | undefined {
  return type < 3 && readBytes(item, 'to').length === 0 ? undefined : readHex(item, 'to', 20)
}

function readAccessListEntry(item: RlpItem): AccessListEntry {
  const [address, keys] = readList(item, 'an access list entry', 2)
  return {
    address: readHex(address, 'an access list address', 20),
    storageKeys: readList(keys, 'storageKeys').map((key) => readHex(key, 'a storage key', 32)),
  }
}

function readAuthorization(item: RlpItem): Authorization {
  const [chainId, address, nonce, yParity, r, s] = readList(item, 'an authorization', 6)
  return {
    chainId: readBigInt(chainId, "an authorization's chainId"),
    address: readHex(address, "an authorization's address", 20),
    nonce: readBigInt(nonce, "an authorization's nonce", 8),
    yParity: readBigInt(yParity, "an authorization's yParity", 1),
    r: readBigInt(r, "an authorization's r"),
    s: readBigInt(s, "an authorization's s"),
  }
}

/** EIP-155 folds the chain id into v. */
function legacyChainId(v: bigint): bigint | undefined {
  if (v === 27n || v === 28n) return undefined
  if (v < 35n) throw new DecodeError(`v must be 27, 28 or at least 35, not ${v}`)
  return (v - 35n) / 2n
}

/** 65 bytes `r ‖ s ‖ parity`. */
function signatureOf(r: bigint, s: bigint, parity: bigint): Uint8Array {
  return fromHex(`${toWord(r)}${toWord(s).slice(2)}0${parity}`)
}

function signingHash({ type, raw, chainId }: Transaction): Uint8Array {
  const payload = type === 0 ? raw : raw.subarray(1)
  const fields = readList(decodeRlp(payload, 'a transaction'), 'a transaction').slice(0, -3)
  if (type !== 0) return keccak(encodeTyped(type, fields))
  if (chainId !== undefined) fields.push(bigIntToBytes(chainId), EMPTY, EMPTY)
  return keccak(encodeRlp(fields))
}

// By hash, since a node meets one transaction as several objects: in its pool, in a payload and on its disk.
const senders = new LRUCache<Hex, Hex>({ max: 20_000 })
// By object too, so that one that is still held is never recovered again, though `senders` has let it go.
const heldSenders = new WeakMap<Transaction, Hex>()

/** Throws `InvalidTransactionError` if the signature is nobody's. */
export function senderOf(tx: Transaction): Hex {
  const held = heldSenders.get(tx)
  if (held) return held
  const { hash, type, v, r, s } = tx
  const sender = senders.get(hash) ?? recoverAddress(signingHash(tx), signatureOf(r, s, type === 0 ? (v + 1n) % 2n : v))
  if (!sender) throw new InvalidTransactionError('invalid signature: it recovers to no sender')
  senders.set(hash, sender)
  heldSenders.set(tx, sender)
  return sender
}

/** Who signed an authorization of EIP-7702, or undefined if its signature is not valid. */
export function authorityOf({ chainId, address, nonce, yParity, r, s }: Authorization): Hex | undefined {
  if (yParity > 1n || s > HALF_ORDER) return undefined
  const signed = encodeTyped(AUTHORIZATION_MAGIC, [bigIntToBytes(chainId), fromHex(address), bigIntToBytes(nonce)])
  return signerOf(keccak(signed), signatureOf(r, s, yParity))
}
