import { shortHex } from '../../../base/hex.ts'
import type { Fact } from '../../history/entries.ts'
import type { RemoteLog } from '../../history/remote-facts.ts'

/** Where an endpoint's log and transaction indexes differ from the block and receipts that it serves itself. */
export function indexFaults({ block, receipts = [], logs = {}, place }: Extract<Fact, { type: 'copy' }>): string[] {
  const spelt = ({ blockHash, transactionHash, logIndex, address, topics, data }: RemoteLog) =>
    [blockHash, transactionHash, Number(logIndex), address, ...topics, data].join()
  const expected = receipts.flatMap(({ transactionHash, logs }) =>
    logs.map((log) => spelt({ ...log, transactionHash, blockHash: block.hash })),
  )
  const faults = Object.entries({ number: logs.byRange, hash: logs.byHash }).flatMap(([key, served]) => {
    if (!served) return []
    if (served.length !== expected.length)
      return [`has ${expected.length} logs in its receipts, but eth_getLogs by ${key} gives ${served.length}`]
    const wrong = served.findIndex((log, index) => spelt(log) !== expected[index])
    return wrong < 0 ? [] : [`has another log ${wrong} in its receipts than eth_getLogs by ${key} gives`]
  })
  const index = block.transactions.length - 1
  if (place && (place.blockHash !== block.hash || Number(place.transactionIndex) !== index))
    faults.push(
      `has transaction ${index}, which eth_getTransactionByHash ${place.blockHash ? `puts at ${Number(place.transactionIndex)} in ${shortHex(place.blockHash)}` : 'calls pending'}`,
    )
  return faults
}
