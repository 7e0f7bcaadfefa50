import { CannotJudgeError } from '../../../base/errors.ts'
import { type Hex, shortHex, toHex } from '../../../base/hex.ts'
import type { RpcHeader, RpcReceipt, RpcTransaction } from '../../history/rpc-objects.ts'
import { commonOf, forkOf } from '../fork-rules.ts'
import { qbftSettingsAt } from '../qbft-schedule.ts'
import { rebuildTransaction } from '../rebuild-transaction.ts'
import { type Accounts, fromDump } from './accounts.ts'
import type { Anvil } from './anvil-process.ts'
import { loadStage, mine, type Stage } from './stage.ts'
import { closeBlock, openBlock } from './system-calls.ts'

/** All of a block, or for a trace one step of it. */
export interface Part {
  opens?: boolean
  transactions: RpcTransaction[]
  closes?: boolean
}

export interface Run {
  /** Of the block that anvil mined. Its state root is of no use: see `fromDump`. */
  header: RpcHeader
  receipts: RpcReceipt[]
  accounts: Accounts
}

/** Throws `CannotJudgeError` if anvil did not run what it was given. */
export async function runPart(anvil: Anvil, stage: Stage, { opens, transactions, closes }: Part): Promise<Run> {
  const { genesis, block } = stage
  const common = commonOf(genesis, forkOf(genesis, block))
  const beneficiary = genesis.qbft && qbftSettingsAt(genesis, Number(block.number)).beneficiary
  const signed = transactions.map((transaction) => toHex(rebuildTransaction(transaction, common).serialize()))

  await loadStage(anvil, transactions.length > 0 ? stage : { ...stage, ancestors: stage.ancestors.slice(-1) })
  if (opens) await openBlock(anvil, genesis, block)
  await mine(anvil, stage, beneficiary ?? block.miner, signed)
  const header = await anvil.call<RpcHeader & { transactions: Hex[] }>('eth_getBlockByNumber', 'latest', false)
  for (const field of ['number', 'parentHash', 'timestamp', 'baseFeePerGas'] as const)
    if (header[field] !== block[field])
      throw new CannotJudgeError(`anvil mined it with the ${field} ${header[field]}, not ${block[field]}`)
  const omitted = transactions.find(({ hash }, index) => header.transactions[index] !== hash)
  if (omitted)
    throw new CannotJudgeError(
      `anvil left out ${shortHex(omitted.hash)}, which is invalid or beyond a limit of anvil's own`,
    )

  const receipts = transactions.length > 0 ? await anvil.call<RpcReceipt[]>('eth_getBlockReceipts', 'latest') : []
  if (closes) await closeBlock(anvil, genesis, block)
  return {
    header,
    // anvil prices the blobs in a receipt as Cancun would, whatever it has charged.
    receipts: receipts.map((each) => ({
      ...each,
      blockHash: block.hash,
      blobGasUsed: undefined,
      blobGasPrice: undefined,
    })),
    accounts: fromDump(await anvil.call('anvil_dumpState'), stage.accounts),
  }
}
