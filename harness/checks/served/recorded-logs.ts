import { type Hex, shortHex } from '../../../base/hex.ts'
import type { BlockId } from '../../history/entries.ts'
import type { History } from '../../history/history.ts'
import { type LogRun, logDigest, type ServedLog } from '../../history/served-facts.ts'
import { named } from '../block-report.ts'

interface RecordedLog {
  address: Hex
  served: ServedLog
}

/** The logs of each block as a node must serve them: those of its recorded receipts, numbered by their position. */
export class RecordedLogs {
  readonly #history: History
  readonly #byBlock = new Map<Hex, RecordedLog[]>()

  constructor(history: History) {
    this.#history = history
  }

  /** Undefined if the block or its receipts were not recorded. */
  of(hash: Hex, address?: Hex): ServedLog[] | undefined {
    const logs = this.#byBlock.get(hash) ?? this.#read(hash)
    return logs?.filter((log) => !address || log.address === address).map(({ served }) => served)
  }

  #read(hash: Hex): RecordedLog[] | undefined {
    const { block, receipts = [] } = this.#history.block(hash) ?? {}
    if (block?.transactions.length !== receipts.length) return undefined
    const logs = receipts
      .flatMap((receipt, index) => receipt.logs.map((log) => ({ log, index, hash: receipt.transactionHash })))
      .map(({ log, index, hash }, position): RecordedLog => {
        return { address: log.address, served: [position, index, logDigest(hash, log)] }
      })
    this.#byBlock.set(hash, logs)
    return logs
  }
}

/** How some logs differ from those of one block: a phrase that can follow "with". Nothing if those are not known. */
export function logsDifference(block: BlockId, runs: LogRun[], expected: ServedLog[] | undefined): string | undefined {
  const foreign = runs.find((run) => run.block.hash !== block.hash || run.block.number !== block.number)
  if (foreign) return `logs of ${named(foreign.block)} in place of ${shortHex(block.hash)}`
  const logs = runs.flatMap((run) => run.logs)
  if (!expected) return undefined
  if (logs.length !== expected.length) return `${logs.length} logs of ${named(block)}, not ${expected.length}`
  for (const [position, [logIndex, transactionIndex, digest]] of expected.entries()) {
    const served = logs[position]
    const log = `log ${logIndex} of ${named(block)}`
    if (served?.[2] !== digest) return `another content in ${log}`
    if (served[0] !== logIndex) return `the logIndex ${served[0]} on ${log}`
    if (served[1] !== transactionIndex) return `the transactionIndex ${served[1]}, not ${transactionIndex}, on ${log}`
  }
  return undefined
}
