import { z } from 'zod'
import { toQuantity } from '../../../base/hex.ts'
import { hex, quantity } from '../../history/rpc-forms.ts'
import {
  type LogRun,
  logDigest,
  type Question,
  type Result,
  type ServedReceipt,
  type Subject,
} from '../../history/served-facts.ts'

// The forms of the answers, each cut down to what the history keeps of it.

const number = quantity.transform(Number)

export const blockId = z.object({ number, hash: hex })

const block = blockId
  .extend({ parentHash: hex, transactions: z.array(z.unknown()) })
  .transform(({ number, hash, parentHash, transactions }) => ({
    number,
    hash,
    parentHash,
    transactionCount: transactions.length,
  }))

const placed = z.object({ blockHash: hex, blockNumber: number, transactionIndex: number })
const placeOf = ({ blockHash, blockNumber, transactionIndex }: z.output<typeof placed>) => ({
  block: { number: blockNumber, hash: blockHash },
  index: transactionIndex,
})
const pending = z.object({ blockHash: z.null().optional() }).transform(() => null)

const log = placed.extend({
  transactionHash: hex,
  logIndex: number,
  address: hex,
  topics: z.array(hex),
  data: hex,
  removed: z.boolean().nullish(),
})

export const logRuns = z.array(log).transform((logs) => {
  const runs: LogRun[] = []
  for (const each of logs) {
    const { block, index } = placeOf(each)
    const isRemoved = each.removed || undefined
    let run = runs.at(-1)
    if (run?.block.hash !== block.hash || run.block.number !== block.number || run.isRemoved !== isRemoved) {
      run = { block, ...(isRemoved && { isRemoved }), logs: [] }
      runs.push(run)
    }
    run.logs.push([each.logIndex, index, logDigest(each.transactionHash, each)])
  }
  return runs
})

const receipt = placed
  .extend({ transactionHash: hex, gasUsed: number, cumulativeGasUsed: number, logs: logRuns })
  .transform(
    ({ transactionHash, gasUsed, cumulativeGasUsed, logs, ...place }): ServedReceipt => ({
      ...placeOf(place),
      transactionHash,
      gasUsed,
      cumulativeGasUsed,
      logs,
    }),
  )

const receipts = z.array(receipt).transform((all) => {
  const lastWithLogs = all.findLastIndex(({ logs }) => logs.length > 0)
  const kept = all
    .map((each, position) => ({ position, receipt: each }))
    .filter(({ position }) => position === lastWithLogs || position === all.length - 1)
  return { count: all.length, kept }
})

interface Call<Of extends Subject> {
  method: string
  params(question: Question<Of>): unknown[]
  form: z.ZodType<Result<Of>>
}

export const CALLS: { [Of in Subject]: Call<Of> } = {
  'block by number': {
    method: 'eth_getBlockByNumber',
    params: (question) => [toQuantity(question.number), false],
    form: block.nullable(),
  },
  'block by hash': {
    method: 'eth_getBlockByHash',
    params: (question) => [question.block.hash, false],
    form: block.nullable(),
  },
  'receipts by number': {
    method: 'eth_getBlockReceipts',
    params: (question) => [toQuantity(question.number)],
    form: receipts.nullable(),
  },
  transaction: {
    method: 'eth_getTransactionByHash',
    params: ({ hash }) => [hash],
    form: z.union([placed.transform(placeOf), pending]).nullable(),
  },
  receipt: { method: 'eth_getTransactionReceipt', params: ({ hash }) => [hash], form: receipt.nullable() },
  'logs by range': {
    method: 'eth_getLogs',
    params: ({ from, to, address }) => [{ fromBlock: toQuantity(from), toBlock: toQuantity(to), address }],
    form: logRuns,
  },
  'logs by hash': { method: 'eth_getLogs', params: (question) => [{ blockHash: question.block.hash }], form: logRuns },
}
