import { optionalQuantity, toHex, toQuantity } from '../../../../base/hex.ts'
import { senderOf } from '../../chain/transaction.ts'
import { effectiveGasPrice } from '../../chain/transaction-rules.ts'
import type { Authorization, HashedBlock, Transaction } from '../../chain/types.ts'

/** Without `place` the transaction is a pooled one, and its gas price is the most that it would pay. */
export function transactionToJson(transaction: Transaction, place?: { block: HashedBlock; index: number }) {
  const { type } = transaction
  return {
    blockHash: place ? place.block.hash : null,
    blockNumber: place ? toQuantity(place.block.header.number) : null,
    blockTimestamp: place ? toQuantity(place.block.header.timestamp) : null,
    transactionIndex: place ? toQuantity(place.index) : null,
    hash: transaction.hash,
    type: toQuantity(type),
    chainId: optionalQuantity(transaction.chainId),
    from: senderOf(transaction),
    to: transaction.to ?? null,
    nonce: toQuantity(transaction.nonce),
    value: toQuantity(transaction.value),
    input: toHex(transaction.data),
    gas: toQuantity(transaction.gasLimit),
    gasPrice: toQuantity(place ? effectiveGasPrice(transaction, place.block.header.baseFee) : transaction.maxFeePerGas),
    maxFeePerGas: type >= 2 ? toQuantity(transaction.maxFeePerGas) : undefined,
    maxPriorityFeePerGas: type >= 2 ? toQuantity(transaction.maxPriorityFeePerGas) : undefined,
    accessList: type >= 1 ? transaction.accessList : undefined,
    maxFeePerBlobGas: type === 3 ? toQuantity(transaction.maxFeePerBlobGas) : undefined,
    blobVersionedHashes: type === 3 ? transaction.blobHashes : undefined,
    authorizationList: type === 4 ? transaction.authorizations.map(authorizationToJson) : undefined,
    yParity: type >= 1 ? toQuantity(transaction.v) : undefined,
    v: toQuantity(transaction.v),
    r: toQuantity(transaction.r),
    s: toQuantity(transaction.s),
  }
}

function authorizationToJson({ chainId, address, nonce, yParity, r, s }: Authorization) {
  return {
    chainId: toQuantity(chainId),
    address,
    nonce: toQuantity(nonce),
    yParity: toQuantity(yParity),
    r: toQuantity(r),
    s: toQuantity(s),
  }
}
