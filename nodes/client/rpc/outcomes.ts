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

/** Counted once for each list that the chain holds in memory, and forgotten with it. */
const logsBefore = new WeakMap<Receipt[], number[]>()

function logsBeforeEach(receipts: Receipt[]): number[] {
  const known = logsBefore.get(receipts)
  if (known) return known
  let total = 0
  const counts = receipts.map(({ logs }) => {
    total += logs.length
    return total - logs.length
  })
  logsBefore.set(receipts, counts)
  return counts
}

function outcomeIn(chain: ChainReader, block: HashedBlock, receipts: Receipt[], index: number): Outcome {
  const transaction = stored(chain, block.transactions[index], 'body', block.hash)
  const receipt = stored(chain, receipts[index], 'receipts', block.hash)
  const gasUsed = receipt.cumulativeGasUsed - (receipts[index - 1]?.cumulativeGasUsed ?? 0n)
  return { block, index, transaction, receipt, gasUsed, firstLogIndex: logsBeforeEach(receipts)[index] ?? 0 }
}

export function outcomeAt(chain: ChainReader, block: HashedBlock, index: number): Outcome {
  return outcomeIn(chain, block, chain.receipts(block.hash) ?? [], index)
}

export function outcomesOf(chain: ChainReader, block: HashedBlock): Outcome[] {
  const receipts = chain.receipts(block.hash) ?? []
  return block.transactions.map((_, index) => outcomeIn(chain, block, receipts, index))
}
