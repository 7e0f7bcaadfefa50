import { z } from 'zod'
import { toQuantity } from '../../../../base/hex.ts'
import type { ChainReader, HashedBlock } from '../../chain/types.ts'
import { type BlockId, resolveBlock, resolveHeader } from '../block-id.ts'
import { blockToJson, headerToJson } from '../json/block.ts'
import { receiptToJson } from '../json/receipt.ts'
import { transactionToJson } from '../json/transaction.ts'
import { outcomesOf } from '../outcomes.ts'
import { blockHashId, blockId, blockNumberOrTag, method, quantity64 } from '../params.ts'
import type { RpcMethods } from '../types.ts'

const fullTransactions = z.boolean()

/** Each of these answers null for a block that the node does not have. */
export function blockMethods({ chain }: { chain: ChainReader }): RpcMethods {
  function reading<Rest extends unknown[]>(read: (block: HashedBlock, ...rest: Rest) => unknown) {
    return (id: BlockId, ...rest: Rest) => {
      const block = resolveBlock(chain, id)
      return block ? read(block, ...rest) : null
    }
  }

  const wholeBlock = reading(blockToJson)
  const transactionCount = reading((block) => toQuantity(block.transactions.length))
  const uncleCount = reading((block) => toQuantity(block.ommers.length))
  const receipts = reading((block) => outcomesOf(chain, block).map((outcome) => receiptToJson(outcome, chain.spec)))
  const transactionAt = reading((block, position: bigint) => {
    const index = Number(position)
    const transaction = block.transactions[index]
    return transaction ? transactionToJson(transaction, { block, index }) : null
  })

  const uncleAt = reading(({ ommers }, position: bigint) => {
    const header = ommers[Number(position)]
    return header
      ? {
          ...blockToJson({ hash: chain.hashOf(header), header, transactions: [], ommers: [] }, false),
          transactions: undefined,
        }
      : null
  })

  function headerAlone(id: BlockId) {
    const found = resolveHeader(chain, id)
    return found ? headerToJson(found) : null
  }

  return {
    eth_getHeaderByNumber: method([blockNumberOrTag], headerAlone),
    eth_getHeaderByHash: method([blockHashId], headerAlone),
    eth_blockNumber: method([], () => toQuantity(chain.head().header.number)),
    eth_getBlockByNumber: method([blockNumberOrTag, fullTransactions], wholeBlock),
    eth_getBlockByHash: method([blockHashId, fullTransactions], wholeBlock),
    eth_getBlockTransactionCountByNumber: method([blockNumberOrTag], transactionCount),
    eth_getBlockTransactionCountByHash: method([blockHashId], transactionCount),
    eth_getUncleCountByBlockNumber: method([blockNumberOrTag], uncleCount),
    eth_getUncleCountByBlockHash: method([blockHashId], uncleCount),
    eth_getUncleByBlockNumberAndIndex: method([blockNumberOrTag, quantity64], uncleAt),
    eth_getUncleByBlockHashAndIndex: method([blockHashId, quantity64], uncleAt),
    eth_getTransactionByBlockNumberAndIndex: method([blockNumberOrTag, quantity64], transactionAt),
    eth_getTransactionByBlockHashAndIndex: method([blockHashId, quantity64], transactionAt),
    eth_getBlockReceipts: method([blockId], receipts),
  }
}
