import type { RpcReceipt } from '../../history/rpc-objects.ts'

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

/** `phrase` can follow "a receipt". `source` names what gave the expected ones. */
export function firstWrongReceipt(
  served: RpcReceipt[],
  expected: RpcReceipt[],
  source: string,
): { index: number; phrase: string; expected: RpcReceipt } | undefined {
  for (const [index, receipt] of expected.entries()) {
    const [what, actual, wanted] = difference(served[index] ?? {}, receipt) ?? []
    if (what)
      return {
        index,
        phrase: `whose ${what} is ${actual ?? 'absent'}, but ${source} gives ${wanted}`,
        expected: receipt,
      }
  }
  return undefined
}

function difference(served: Partial<RpcReceipt>, expected: RpcReceipt): [string, unknown, unknown] | undefined {
  for (const field of RECEIPT_FIELDS) {
    // Clients differ in what they serve for a field that the transaction has no use for.
    if (expected[field] === undefined) continue
    // They differ too on whether a creation that failed has an address.
    if (field === 'contractAddress' && expected.status === '0x0' && !served[field]) continue
    if ((served[field] ?? null) !== expected[field]) return [field, served[field], expected[field]]
  }
  if (served.logs?.length !== expected.logs.length) return ['count of logs', served.logs?.length, expected.logs.length]
  for (const [index, log] of expected.logs.entries()) {
    const servedLog = served.logs[index]
    const field = LOG_FIELDS.find((name) => String(servedLog?.[name]) !== String(log[name]))
    if (field) return [`${field} in log ${index}`, servedLog?.[field], log[field]]
  }
  return undefined
}
