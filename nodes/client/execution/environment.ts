import type { Hex } from '../../../base/hex.ts'
import { InvalidTransactionError } from '../chain/errors.ts'
import { maxCost, type TransactionContents } from '../chain/transaction-rules.ts'
import type { ChainSpec, ConsensusRules, Header } from '../chain/types.ts'

/** The block as its transactions see it. */
export interface Environment {
  /** Its roots and gas used are never read, so it can be a header that is still being built. */
  header: Header
  /** Also what COINBASE gives. */
  feeRecipient: Hex
  /** Undefined before London. */
  baseFee: bigint | undefined
  blobBaseFee: bigint
}

/** A QBFT header can lack fields that its fork has; they count as zero. */
export function environmentOf(header: Header, spec: ChainSpec, rules: ConsensusRules): Environment {
  return {
    header,
    feeRecipient: rules.feeRecipient(header),
    baseFee: spec.isActive('london', header) ? (header.baseFee ?? 0n) : undefined,
    blobBaseFee: spec.blobBaseFee(header, header.excessBlobGas ?? 0n),
  }
}

/** Throws `InvalidTransactionError` unless the transaction offers the block's fees, and its sender can pay them. */
export function checkPayment(tx: TransactionContents, balance: bigint, { baseFee, blobBaseFee }: Environment): void {
  if (baseFee !== undefined && tx.maxFeePerGas < baseFee)
    throw new InvalidTransactionError(`max fee per gas less than block base fee: ${tx.maxFeePerGas} < ${baseFee}`)
  if (tx.type === 3 && tx.maxFeePerBlobGas < blobBaseFee)
    throw new InvalidTransactionError(
      `max fee per blob gas less than block blob gas fee: ${tx.maxFeePerBlobGas} < ${blobBaseFee}`,
    )
  const cost = maxCost(tx)
  if (balance < cost)
    throw new InvalidTransactionError(`insufficient funds for gas * price + value: have ${balance}, want ${cost}`)
}
