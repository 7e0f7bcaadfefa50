import type { Block } from '@ethereumjs/block'
import type { Common } from '@ethereumjs/common'
import { txExceedsAvailableBlockGas8037 } from '@ethereumjs/evm'
import type { TypedTransaction } from '@ethereumjs/tx'
import { generateAddress } from '@ethereumjs/util'
import { Bloom, encodeReceipt, type RunTxResult, runTx } from '@ethereumjs/vm'
import { messageOf } from '../../base/errors.ts'
import { bigIntToBytes, type Hex, shortHex, toHex, toQuantity } from '../../base/hex.ts'
import type { RpcBlock, RpcReceipt } from '../history/rpc-objects.ts'
import { InvalidBlockError } from './invalid-block.ts'
import { enterStep, type Machine } from './machine.ts'
import { rebuildTransaction } from './rebuild-transaction.ts'

interface TransactionsRun {
  /** In the form that their tries hold. */
  encodedTransactions: Uint8Array[]
  encodedReceipts: Uint8Array[]
  receipts: RpcReceipt[]
  logsBloom: Hex
  /** What counts against the block's limit. Before Amsterdam it is the gas that the senders paid for. */
  gasUsed: bigint
  hasSelfDestruct: boolean
}

/** EIP-8037 counts the gas for new state apart from the rest, and holds each against the block's limit. */
interface GasTotals {
  regular: bigint
  state: bigint
}

export async function runTransactions(
  machine: Machine,
  block: Block,
  json: RpcBlock,
  transactionGasMax: bigint | undefined,
): Promise<TransactionsRun> {
  const { vm } = machine
  const totals: GasTotals = { regular: 0n, state: 0n }
  const bloom = new Bloom(undefined, vm.common)
  const run: Omit<TransactionsRun, 'logsBloom'> = {
    encodedTransactions: [],
    encodedReceipts: [],
    receipts: [],
    gasUsed: 0n,
    hasSelfDestruct: false,
  }
  let gasPaid = 0n
  let logCount = 0

  for (const [index, transactionJson] of json.transactions.entries()) {
    enterStep(machine, index + 1)
    try {
      const tx = rebuildTransaction(transactionJson, vm.common)
      const { gasLimit } = block.header
      if (!hasRoomFor(tx, gasLimit, totals, vm.common))
        throw new InvalidBlockError(`it asks for ${tx.gasLimit} gas, and the block has ${gasLimit - run.gasUsed} left`)
      if (transactionGasMax && tx.gasLimit > transactionGasMax)
        throw new InvalidBlockError(`it asks for ${tx.gasLimit} gas, above the limit of ${transactionGasMax}`)

      const result = await runTx(vm, { tx, block, blockGasUsed: gasPaid }).catch(throwRefusal)
      run.encodedTransactions.push(tx.serialize())
      run.encodedReceipts.push(encodeReceipt(result.receipt, tx.type))
      run.receipts.push(receiptOf(tx, result, block, json, logCount))
      totals.regular += result.txRegularGas ?? result.blockGasSpent
      totals.state += result.txStateGas ?? 0n
      run.gasUsed = totals.regular > totals.state ? totals.regular : totals.state
      gasPaid += result.totalGasSpent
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

function hasRoomFor(tx: TypedTransaction, gasLimit: bigint, { regular, state }: GasTotals, common: Common): boolean {
  if (!common.isActivatedEIP(8037)) return tx.gasLimit <= gasLimit - regular
  return !txExceedsAvailableBlockGas8037(tx.gasLimit, common.param('maxTransactionGasLimit'), gasLimit, regular, state)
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
