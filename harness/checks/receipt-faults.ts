import { shortHex } from '../../base/hex.ts'
import type { RpcReceipt } from '../history/rpc-objects.ts'

const RECEIPT_FIELDS = [
  'transactionHash',
  'blockHash',
  'blockNumber',
  'status',
  'gasUsed',
  'cumulativeGasUsed',
  'effectiveGasPrice',
  'blobGasUsed',
  'blobGasPrice',
  'contractAddress',
] as const
const LOG_FIELDS = ['address', 'topics', 'data', 'logIndex'] as const

/** The first receipt that differs: those after it mostly differ for the same cause. */
export function receiptFaults(served: RpcReceipt[], expected: RpcReceipt[]): string[] {
  if (served.length !== expected.length) return [`has ${served.length} receipts for ${expected.length} transactions`]
  for (const [index, receipt] of expected.entries()) {
    const difference = receiptDifference(served[index] ?? {}, receipt)
    if (difference)
      return [`has a receipt for transaction ${index} (${shortHex(receipt.transactionHash)}) ${difference}`]
  }
  return []
}

function receiptDifference(served: Partial<RpcReceipt>, expected: RpcReceipt): string | undefined {
  const differs = (what: string, actual: unknown, wanted: unknown) =>
    `whose ${what} is ${actual ?? 'absent'}, but re-execution gives ${wanted}`

  for (const field of RECEIPT_FIELDS) {
    // Clients differ in what they serve for a field that the transaction has no use for.
    if (expected[field] === undefined) continue
    // They differ too on whether a creation that failed has an address.
    if (field === 'contractAddress' && expected.status === '0x0' && !served[field]) continue
    if ((served[field] ?? null) !== expected[field]) return differs(field, served[field], expected[field])
  }
  if (served.logs?.length !== expected.logs.length)
    return differs('count of logs', served.logs?.length, expected.logs.length)
  for (const [index, log] of expected.logs.entries()) {
    const servedLog = served.logs[index]
    const field = LOG_FIELDS.find((name) => String(servedLog?.[name]) !== String(log[name]))
    if (field) return differs(`${field} in log ${index}`, servedLog?.[field], log[field])
  }
  return undefined
}
