import { type Input, RLP } from '@ethereumjs/rlp'
import { fromHex, type Hex } from '../../../base/hex.ts'
import { keccakHex } from '../../../base/keccak.ts'
import type { RpcBlock, RpcReceipt, RpcTransaction } from '../../history/rpc-objects.ts'
import { AUTHORIZATION_FIELDS, encodeTyped, TRANSACTION_FIELDS, WITHDRAWAL_FIELDS } from '../../verify/block-rlp.ts'
import { bloomOf } from '../../verify/bloom.ts'
import { decodeRlp, MalformedError, readInteger, readList } from '../../verify/rlp-reader.ts'
import { listRoot, MissingNodeError, Tries } from '../../verify/tries.ts'

// What a header commits to and no execution is needed for. Each fault is a phrase that follows the name of a block.

const BYTES_FIELDS = ['to', 'input', 'address']

/** A rollup's own types cannot be encoded here. */
export function hasKnownTypes({ transactions }: RpcBlock): boolean {
  return transactions.every(({ type }) => Number(type ?? 0) < TRANSACTION_FIELDS.length)
}

export function bodyFaults(block: RpcBlock): string[] {
  const encoded = block.transactions.map(encodeTransaction)
  const wrong = block.transactions.findIndex(
    ({ hash }, index) => hash !== keccakHex(encoded[index] ?? new Uint8Array()),
  )
  const withdrawals = block.withdrawals?.map((each) => RLP.encode(fieldsOf(each, WITHDRAWAL_FIELDS)))
  return [
    ...rootFaults(block, 'transactionsRoot', listRoot(encoded), 'transactions'),
    ...(wrong < 0 ? [] : [`has a transaction whose fields do not give its hash (transaction ${wrong})`]),
    ...(block.withdrawalsRoot ? rootFaults(block, 'withdrawalsRoot', listRoot(withdrawals ?? []), 'withdrawals') : []),
  ]
}

export function receiptsFaults(block: RpcBlock, receipts: RpcReceipt[]): string[] {
  const { transactions } = block
  if (receipts.length !== transactions.length)
    return [`has ${receipts.length} receipts for ${transactions.length} transactions`]
  const stray = receipts.findIndex(
    ({ transactionHash, blockHash }, index) =>
      transactionHash !== transactions[index]?.hash || blockHash !== block.hash,
  )
  if (stray >= 0) return [`has a receipt of another transaction or block (receipt ${stray})`]
  const encoded = receipts.map(({ root, status, cumulativeGasUsed, logs }: RpcReceipt & { root?: Hex }, index) => {
    // Before Byzantium a receipt holds a state root.
    const outcome = status ? BigInt(status) : fromHex(root ?? '0x')
    const entries = logs.map(({ address, topics, data }) => [fromHex(address), topics.map(fromHex), fromHex(data)])
    return encodeTyped(Number(transactions[index]?.type ?? 0), [
      outcome,
      BigInt(cumulativeGasUsed),
      bloomOf(logs),
      entries,
    ])
  })
  return rootFaults(block, 'receiptsRoot', listRoot(encoded), 'receipts')
}

export function accountFaults(
  { stateRoot, miner }: RpcBlock,
  { proof, balance }: { proof: Hex[]; balance: Hex },
): string[] {
  try {
    const leaf = new Tries(proof.map(fromHex)).get(stateRoot, keccakHex(fromHex(miner)))
    const proven = leaf ? readInteger(readList(decodeRlp(leaf, 'an account'), 'an account', 4)[1], 'a balance') : 0n
    return proven === BigInt(balance)
      ? []
      : [`is served with ${BigInt(balance)} wei for ${miner}, but its stateRoot proves ${proven}`]
  } catch (error) {
    if (!(error instanceof MissingNodeError || error instanceof MalformedError)) throw error
    return [`has the stateRoot ${stateRoot}, which the node's own proof of ${miner} does not lead to`]
  }
}

function rootFaults(
  block: RpcBlock,
  field: 'transactionsRoot' | 'receiptsRoot' | 'withdrawalsRoot',
  root: Hex,
  what: string,
): string[] {
  return block[field] === root ? [] : [`has the ${field} ${block[field]}, but its ${what} give ${root}`]
}

function encodeTransaction(transaction: RpcTransaction): Uint8Array {
  const type = Number(transaction.type ?? 0)
  const signed = { ...transaction, v: type > 0 ? (transaction.yParity ?? transaction.v) : transaction.v }
  return encodeTyped(type, fieldsOf(signed, [...(TRANSACTION_FIELDS[type] ?? []), 'v', 'r', 's']))
}

/** Throws for a field that is missing or no hex. */
function fieldsOf(object: object, names: readonly string[]): Input[] {
  const fields = new Map(Object.entries(object))
  return names.map((name): Input => {
    const value = fields.get(name)
    if (name === 'accessList')
      return (value as NonNullable<RpcTransaction['accessList']>).map(({ address, storageKeys }) => [
        fromHex(address),
        storageKeys.map(fromHex),
      ])
    if (name === 'authorizationList') return (value as object[]).map((each) => fieldsOf(each, AUTHORIZATION_FIELDS))
    if (name === 'blobVersionedHashes') return (value as Hex[]).map(fromHex)
    return BYTES_FIELDS.includes(name) ? fromHex(value ?? '0x') : BigInt(value)
  })
}
