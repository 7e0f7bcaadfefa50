import { optionalQuantity, toQuantity } from '../../../../base/hex.ts'
import { blockToRlp } from '../../chain/block.ts'
import { hashHeader } from '../../chain/header.ts'
import { encodedLength } from '../../chain/rlp.ts'
import type { HashedBlock, Withdrawal } from '../../chain/types.ts'
import { transactionToJson } from './transaction.ts'

/** A field that the header lacks is undefined here, and so absent from the JSON. */
export function headerToJson({ hash, header }: Pick<HashedBlock, 'hash' | 'header'>) {
  return {
    hash,
    parentHash: header.parentHash,
    sha3Uncles: header.ommersHash,
    miner: header.coinbase,
    stateRoot: header.stateRoot,
    transactionsRoot: header.transactionsRoot,
    receiptsRoot: header.receiptsRoot,
    logsBloom: header.logsBloom,
    difficulty: toQuantity(header.difficulty),
    number: toQuantity(header.number),
    gasLimit: toQuantity(header.gasLimit),
    gasUsed: toQuantity(header.gasUsed),
    timestamp: toQuantity(header.timestamp),
    extraData: header.extraData,
    mixHash: header.mixHash,
    nonce: header.nonce,
    baseFeePerGas: optionalQuantity(header.baseFee),
    withdrawalsRoot: header.withdrawalsRoot,
    blobGasUsed: optionalQuantity(header.blobGasUsed),
    excessBlobGas: optionalQuantity(header.excessBlobGas),
    parentBeaconBlockRoot: header.parentBeaconBlockRoot,
    requestsHash: header.requestsHash,
    blockAccessListHash: header.blockAccessListHash,
    slotNumber: optionalQuantity(header.slotNumber),
  }
}

const sizes = new WeakMap<HashedBlock, number>()

function sizeOf(block: HashedBlock): number {
  const size = sizes.get(block) ?? encodedLength(blockToRlp(block))
  sizes.set(block, size)
  return size
}

export function blockToJson(block: HashedBlock, fullTransactions: boolean) {
  // Under Node 20 a literal that adds fields after a spread takes ten times as long.
  return Object.assign(headerToJson(block), {
    size: toQuantity(sizeOf(block)),
    transactions: block.transactions.map((transaction, index) =>
      fullTransactions ? transactionToJson(transaction, { block, index }) : transaction.hash,
    ),
    uncles: block.ommers.map((ommer) => hashHeader(ommer)),
    withdrawals: block.withdrawals?.map(withdrawalToJson),
  })
}

export function withdrawalToJson({ index, validatorIndex, address, amountGwei }: Withdrawal) {
  return {
    index: toQuantity(index),
    validatorIndex: toQuantity(validatorIndex),
    address,
    amount: toQuantity(amountGwei),
  }
}
