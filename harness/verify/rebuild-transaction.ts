import type { Common } from '@ethereumjs/common'
import { createTx, type TypedTransaction, type TypedTxData } from '@ethereumjs/tx'
import { type EOACode7702AuthorizationListBytesItem, EthereumJSError } from '@ethereumjs/util'
import { bigIntToBytes, fromHex, type Hex, toHex, ZERO_ADDRESS, ZERO_HASH } from '../../base/hex.ts'
import type { RpcTransaction } from '../history/rpc-objects.ts'
import { InvalidBlockError } from './invalid-block.ts'

/** A transaction whose source may not have named its hash and its sender. */
type SignedFields = Omit<RpcTransaction, 'hash' | 'from'> & Partial<RpcTransaction>

/** A block runs once on the full state and once on its witness. Its signatures need recovering only once. */
const rebuilt = new WeakMap<RpcTransaction, TypedTransaction>()

/** The signed transaction that this JSON describes. It must have the hash and the sender that the JSON states. */
export function rebuildTransaction(json: RpcTransaction, common: Common): TypedTransaction {
  const known = rebuilt.get(json)
  if (known?.common === common) return known
  const data = transactionData(json)
  try {
    const transaction = createTx(data, { common })
    const hash = toHex(transaction.hash())
    if (hash !== json.hash) throw new InvalidBlockError(`its fields hash to ${hash}`)
    const sender = toHex(transaction.getSenderAddress().bytes)
    if (sender !== json.from) throw new InvalidBlockError(`it is signed by ${sender}, not by ${json.from}`)
    rebuilt.set(json, transaction)
    return transaction
  } catch (error) {
    if (!(error instanceof EthereumJSError)) throw error
    throw new InvalidBlockError(error.message.replace(/ \(tx type=.*/s, ''), { cause: error })
  }
}

/** Works out what is not named. Where it cannot, it leaves zeros, and `rebuildTransaction` will give the reason. */
export function withHashAndSender(fields: SignedFields, common: Common): RpcTransaction {
  let { hash, from } = fields
  try {
    if (hash && from) return { ...fields, hash, from }
    const transaction = createTx(transactionData(fields), { common })
    hash ??= toHex(transaction.hash())
    from ??= toHex(transaction.getSenderAddress().bytes)
  } catch (error) {
    if (!(error instanceof EthereumJSError || error instanceof InvalidBlockError)) throw error
  }
  return { ...fields, hash: hash ?? ZERO_HASH, from: from ?? ZERO_ADDRESS }
}

/** Whether the fields give the hash that is stated beside them, or without one, the sender. */
export function isAsStated({ hash, from, ...fields }: SignedFields, common: Common): boolean {
  const actual = withHashAndSender(fields, common)
  return hash ? hash === actual.hash && hash !== ZERO_HASH : from === actual.from && from !== ZERO_ADDRESS
}

const optional = (quantity: Hex | null | undefined) => (quantity ? BigInt(quantity) : undefined)
const integerBytes = (quantity: Hex) => bigIntToBytes(BigInt(quantity))

function transactionData(json: SignedFields): TypedTxData {
  const type = Number(json.type ?? 0)
  const shared = {
    type,
    nonce: BigInt(json.nonce),
    gasLimit: BigInt(json.gas),
    to: json.to ? fromHex(json.to) : undefined,
    value: BigInt(json.value),
    data: fromHex(json.input),
    r: BigInt(json.r),
    s: BigInt(json.s),
  }
  if (type === 0) return { ...shared, gasPrice: optional(json.gasPrice), v: optional(json.v) }

  const typed = {
    ...shared,
    chainId: optional(json.chainId),
    accessList: json.accessList,
    v: optional(json.yParity ?? json.v),
  }
  if (type === 1) return { ...typed, gasPrice: optional(json.gasPrice) }
  // The library reads the version as a decimal number: it takes 0x1a for 1, and throws a RangeError at 0xff.
  const unversioned = json.blobVersionedHashes?.find((hash) => !hash.startsWith('0x01'))
  if (unversioned) throw new InvalidBlockError(`its blob hash ${unversioned} is not of version 1`)
  // From type 2 on, the JSON's gasPrice is what was paid, and no part of the transaction.
  return {
    ...typed,
    maxFeePerGas: optional(json.maxFeePerGas),
    maxPriorityFeePerGas: optional(json.maxPriorityFeePerGas),
    maxFeePerBlobGas: optional(json.maxFeePerBlobGas),
    blobVersionedHashes: json.blobVersionedHashes,
    authorizationList: json.authorizationList?.map(
      ({ chainId, address, nonce, yParity, r, s }): EOACode7702AuthorizationListBytesItem => [
        integerBytes(chainId),
        fromHex(address),
        integerBytes(nonce),
        integerBytes(yParity),
        integerBytes(r),
        integerBytes(s),
      ],
    ),
  }
}
