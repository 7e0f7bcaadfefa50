import type { ChainReader, HashedBlock, Receipt, Transaction } from '../chain/types.ts'
import { stored } from './history.ts'

/** A transaction with its receipt, and what only its place among the block's other receipts tells. */
export interface Outcome {
  block: HashedBlock
  index: number
  transaction: Transaction
  receipt: Receipt
  gasUsed: bigint
  /** Logs are numbered through the whole block. */
  firstLogIndex: number
}

export function outcomesOf(chain: ChainReader, block: HashedBlock): Outcome[] {
  const receipts = chain.receipts(block.hash)
  let gasBefore = 0n
  let firstLogIndex = 0
  return block.transactions.map((transaction, index) => {
    const receipt = stored(receipts?.[index], 'receipts', block.hash)
    const gasUsed = receipt.cumulativeGasUsed - gasBefore
    const outcome = { block, index, transaction, receipt, gasUsed, firstLogIndex }
    gasBefore = receipt.cumulativeGasUsed
    firstLogIndex += receipt.logs.length
    return outcome
  })
}
