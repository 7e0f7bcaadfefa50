import { bigIntToBytes, fromHex, type Hex, toHex, toQuantity } from '../../../../base/hex.ts'
import { keccak } from '../../../../base/keccak.ts'
import { logsBloom } from '../../chain/receipt.ts'
import { encodeRlp } from '../../chain/rlp.ts'
import { senderOf } from '../../chain/transaction.ts'
import { blobGasOf, effectiveGasPrice } from '../../chain/transaction-rules.ts'
import type { ChainSpec } from '../../chain/types.ts'
import type { Outcome } from '../outcomes.ts'

export function receiptToJson(outcome: Outcome, spec: ChainSpec) {
  const { block, transaction, receipt } = outcome
  const { header } = block
  const from = senderOf(transaction)
  return {
    blockHash: block.hash,
    blockNumber: toQuantity(header.number),
    transactionHash: transaction.hash,
    transactionIndex: toQuantity(outcome.index),
    type: toQuantity(transaction.type),
    from,
    to: transaction.to ?? null,
    contractAddress: transaction.to ? null : createdAddress(from, transaction.nonce),
    ...(typeof receipt.outcome === 'string' ? { root: receipt.outcome } : { status: toQuantity(receipt.outcome) }),
    gasUsed: toQuantity(outcome.gasUsed),
    cumulativeGasUsed: toQuantity(receipt.cumulativeGasUsed),
    effectiveGasPrice: toQuantity(effectiveGasPrice(transaction, header.baseFee)),
    ...(transaction.type === 3 && {
      blobGasUsed: toQuantity(blobGasOf(transaction)),
      blobGasPrice: toQuantity(spec.blobBaseFee(header, header.excessBlobGas ?? 0n)),
    }),
    logs: logsToJson(outcome),
    logsBloom: logsBloom(receipt.logs),
  }
}

export type LogJson = ReturnType<typeof logsToJson>[number]

export function logsToJson({ block, index, transaction, receipt, firstLogIndex }: Outcome) {
  return receipt.logs.map(({ address, topics, data }, offset) => ({
    address,
    topics,
    data,
    blockHash: block.hash,
    blockNumber: toQuantity(block.header.number),
    blockTimestamp: toQuantity(block.header.timestamp),
    transactionHash: transaction.hash,
    transactionIndex: toQuantity(index),
    logIndex: toQuantity(firstLogIndex + offset),
    removed: false,
  }))
}

function createdAddress(sender: Hex, nonce: bigint): Hex {
  return toHex(keccak(encodeRlp([fromHex(sender), bigIntToBytes(nonce)])).subarray(12))
}
