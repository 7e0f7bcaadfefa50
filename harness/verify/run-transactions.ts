import type { Block } from '@ethereumjs/block'
import type { TypedTransaction } from '@ethereumjs/tx'
import { generateAddress } from '@ethereumjs/util'
import { Bloom, encodeReceipt, type RunTxResult, runTx, type VM } from '@ethereumjs/vm'
import { messageOf } from '../../base/errors.ts'
import { bigIntToBytes, type Hex, shortHex, toHex, toQuantity } from '../../base/hex.ts'
import type { RpcBlock, RpcReceipt } from '../history/rpc-objects.ts'
import { InvalidBlockError } from './invalid-block.ts'
import { rebuildTransaction } from './rebuild-transaction.ts'

export interface TransactionsRun {
  /** In the form that their tries hold. */
  encodedTransactions: Uint8Array[]
  encodedReceipts: Uint8Array[]
  receipts: RpcReceipt[]
  logsBloom: Hex
  gasUsed: bigint
  hasSelfDestruct: boolean
}

export async function runTransactions(
  vm: VM,
  block: Block,
  json: RpcBlock,
  transactionGasMax: bigint | undefined,
): Promise<TransactionsRun> {
  const bloom = new Bloom(undefined, vm.common)
  const run: Omit<TransactionsRun, 'logsBloom'> = {
    encodedTransactions: [],
    encodedReceipts: [],
    receipts: [],
    gasUsed: 0n,
    hasSelfDestruct: false,
  }
  let logCount = 0

  for (const [index, transactionJson] of json.transactions.entries()) {
    try {
      const tx = rebuildTransaction(transactionJson, vm.common)
      const gasLeft = block.header.gasLimit - run.gasUsed
      if (tx.gasLimit > gasLeft)
        throw new InvalidBlockError(`it asks for ${tx.gasLimit} gas, and the block has ${gasLeft} left`)
      if (transactionGasMax && tx.gasLimit > transactionGasMax)
        throw new InvalidBlockError(`it asks for ${tx.gasLimit} gas, above the limit of ${transactionGasMax}`)

      const result = await runTx(vm, { tx, block, blockGasUsed: run.gasUsed }).catch(throwRefusal)
      run.encodedTransactions.push(tx.serialize())
      run.encodedReceipts.push(encodeReceipt(result.receipt, tx.type))
      run.receipts.push(receiptOf(tx, result, block, json, logCount))
      run.gasUsed += result.totalGasSpent
      run.hasSelfDestruct ||= Boolean(result.execResult.selfdestruct?.size)
      logCount += result.receipt.logs.length
      if (result.receipt.logs.length > 0) bloom.or(result.bloom)
    } catch (error) {
      if (!(error instanceof InvalidBlockError)) throw error
      const transaction = `transaction ${index} (${shortHex(transactionJson.hash)})`
      throw new InvalidBlockError(`${transaction} is refused: ${error.message}`, { cause: error })
    }
  }
  return { ...run, logsBloom: toHex(bloom.bitvector) }
}

/** The library throws one class for all, but ends the message with its context only when it refuses a transaction. */
function throwRefusal(error: unknown): never {
  const [, reason] = /^(.*) \(vm hf=/s.exec(messageOf(error)) ?? []
  throw reason ? new InvalidBlockError(reason, { cause: error }) : error
}

function receiptOf(tx: TypedTransaction, result: RunTxResult, block: Block, json: RpcBlock, firstLogIndex: number) {
  const { receipt, blobGasUsed } = result
  const baseFee = block.header.baseFeePerGas ?? 0n
  return {
    transactionHash: toHex(tx.hash()),
    blockHash: json.hash,
    blockNumber: json.number,
    status: 'status' in receipt ? toQuantity(receipt.status) : undefined,
    gasUsed: toQuantity(result.totalGasSpent),
    cumulativeGasUsed: toQuantity(receipt.cumulativeBlockGasUsed),
    effectiveGasPrice: toQuantity(baseFee + tx.getEffectivePriorityFee(baseFee)),
    blobGasUsed: blobGasUsed ? toQuantity(blobGasUsed) : undefined,
    blobGasPrice: blobGasUsed ? toQuantity(block.header.getBlobGasPrice()) : undefined,
    contractAddress: tx.to ? null : toHex(generateAddress(tx.getSenderAddress().bytes, bigIntToBytes(tx.nonce))),
    logs: receipt.logs.map(([address, topics, data], index) => ({
      address: toHex(address),
      topics: topics.map(toHex),
      data: toHex(data),
      logIndex: toQuantity(firstLogIndex + index),
    })),
  } satisfies RpcReceipt
}
