import { shortHex } from '../../base/hex.ts'
import type { RpcReceipt } from '../history/rpc-objects.ts'
import { firstWrongReceipt } from '../verify/trace/receipts.ts'

/** The first receipt that differs: those after it mostly differ for the same cause. */
export function receiptFaults(served: RpcReceipt[], expected: RpcReceipt[], source = 're-execution'): string[] {
  if (served.length !== expected.length) return [`has ${served.length} receipts for ${expected.length} transactions`]
  const wrong = firstWrongReceipt(served, expected, source)
  if (!wrong) return []
  return [`has a receipt for transaction ${wrong.index} (${shortHex(wrong.expected.transactionHash)}) ${wrong.phrase}`]
}
