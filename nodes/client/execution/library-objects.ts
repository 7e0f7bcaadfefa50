import { Block, BlockHeader } from '@ethereumjs/block'
import type { Common } from '@ethereumjs/common'
import {
  AccessList2930Tx,
  type AccessListBytes,
  Blob4844Tx,
  EOACode7702Tx,
  FeeMarket1559Tx,
  LegacyTx,
  type TypedTransaction,
} from '@ethereumjs/tx'
import { Address, type EOACode7702AuthorizationListBytesItem } from '@ethereumjs/util'
import { bigIntToBytes, fromHex, type Hex } from '../../../base/hex.ts'
import type { TransactionContents } from '../chain/transaction-rules.ts'
import type { Authorization } from '../chain/types.ts'
import type { Environment } from './environment.ts'

export function toAddress(address: Hex): Address {
  return new Address(fromHex(address))
}

/** Holds what the EVM reads of a block, and nothing else of it. */
export function toLibraryBlock({ header, feeRecipient, baseFee, blobBaseFee }: Environment, common: Common): Block {
  const { number, timestamp, gasLimit, difficulty, mixHash, slotNumber } = header
  const libraryHeader = new BlockHeader(
    { number, timestamp, gasLimit, difficulty, mixHash, slotNumber, coinbase: feeRecipient, baseFeePerGas: baseFee },
    { common, freeze: false, skipConsensusFormatValidation: true },
  )
  libraryHeader.getBlobGasPrice = () => blobBaseFee
  return new Block(libraryHeader)
}

/** It carries no signature and is told its sender, so the library neither hashes it nor recovers anything. */
export function toLibraryTransaction(tx: TransactionContents, sender: Hex, common: Common): TypedTransaction {
  const unsigned = unsignedTransaction(tx, common)
  const senderAddress = toAddress(sender)
  unsigned.getSenderAddress = () => senderAddress
  // EIP-2780 charges less for a transaction to oneself, but the library asks only a signed one for its sender.
  if (common.isActivatedEIP(2780)) unsigned.isSigned = () => true
  return unsigned
}

function unsignedTransaction(tx: TransactionContents, common: Common): TypedTransaction {
  const options = { common, freeze: false }
  const { nonce, gasLimit, value, data, maxFeePerGas, maxPriorityFeePerGas, maxFeePerBlobGas } = tx
  const basics = { nonce, gasLimit, value, data, to: tx.to && fromHex(tx.to) }
  if (tx.type === 0) return new LegacyTx({ ...basics, gasPrice: maxFeePerGas }, options)

  const accessList: AccessListBytes = tx.accessList.map((entry) => [
    fromHex(entry.address),
    entry.storageKeys.map(fromHex),
  ])
  if (tx.type === 1) return new AccessList2930Tx({ ...basics, accessList, gasPrice: maxFeePerGas }, options)

  const fields = { ...basics, accessList, maxFeePerGas, maxPriorityFeePerGas }
  switch (tx.type) {
    case 2:
      return new FeeMarket1559Tx(fields, options)
    case 3:
      return new Blob4844Tx({ ...fields, maxFeePerBlobGas, blobVersionedHashes: tx.blobHashes }, options)
    case 4:
      return new EOACode7702Tx({ ...fields, authorizationList: tx.authorizations.map(authorizationBytes) }, options)
  }
}

function authorizationBytes(authorization: Authorization): EOACode7702AuthorizationListBytesItem {
  const { chainId, address, nonce, yParity, r, s } = authorization
  return [
    bigIntToBytes(chainId),
    fromHex(address),
    bigIntToBytes(nonce),
    bigIntToBytes(yParity),
    bigIntToBytes(r),
    bigIntToBytes(s),
  ]
}
