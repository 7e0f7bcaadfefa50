import { type Hex, shortHex } from '../../../base/hex.ts'
import type { BlockId } from '../../history/entries.ts'
import type { History } from '../../history/history.ts'
import type { ServedBranch } from '../../history/served-branch.ts'
import type {
  Answered,
  LogRun,
  Place,
  Question,
  ServedBlock,
  ServedLog,
  ServedReceipt,
  ServedReceipts,
} from '../../history/served-facts.ts'
import { named } from '../block-report.ts'
import { logsDifference, type RecordedLogs } from './recorded-logs.ts'

export interface Known {
  history: History
  branch: ServedBranch
  logs: RecordedLogs
  /** On every branch. */
  placesOf(transactionHash: Hex): Place[]
}

/** A phrase that can follow "v2, asked for block 41 by number, answers with". */
type Fault = string | undefined

export function describe(question: Question): string {
  switch (question.subject) {
    case 'block by number':
      return `block ${question.number} by number`
    case 'block by hash':
      return `${named(question.block)} by hash`
    case 'receipts by number':
      return `the receipts of block ${question.number}`
    case 'transaction':
      return `transaction ${shortHex(question.hash)}`
    case 'receipt':
      return `the receipt of ${shortHex(question.hash)}`
    case 'logs by range':
      return `the logs of ${question.address ? `${shortHex(question.address)} in ` : ''}blocks ${question.from} to ${question.to}`
    case 'logs by hash':
      return `the logs of ${named(question.block)} by hash`
  }
}

/** Whether the question is about the chain that the node held throughout. Any other it may decline to answer. */
export function isOwed(question: Question, { branch, placesOf }: Known): boolean {
  if ('block' in question) return branch.owes(question.block)
  if ('hash' in question) return placesOf(question.hash).some(({ block }) => branch.owes(block))
  return ('to' in question ? question.to : question.number) <= branch.owedHeight
}

export function faultIn(answer: Answered, known: Known): Fault {
  if (answer.result === null)
    return isOwed(answer, known) && !isVacuous(answer, known) ? 'nothing, though its chain has that' : undefined
  switch (answer.subject) {
    case 'block by number':
      return blockFault(answer.result, answer.number, known) ?? strayFault(answer.result, known)
    case 'block by hash':
      if (answer.result.hash !== answer.block.hash) return named(answer.result)
      return blockFault(answer.result, answer.block.number, known)
    case 'receipts by number':
      return receiptsFault(answer.result, answer.number, known)
    case 'transaction':
      return placeFault(answer.result, answer.hash, known)
    case 'receipt':
      return receiptFault(answer.result, answer.hash, known)
    case 'logs by range':
      return rangeFault(answer, known)
    case 'logs by hash':
      if (answer.result.length === 0 && !isOwed(answer, known)) return undefined
      return blockLogsFault(answer.block, answer.result, known.logs.of(answer.block.hash), known)
  }
}

/** Clients differ on whether a block without transactions has no receipts or an empty list of them. */
function isVacuous(question: Question, { history, branch }: Known): boolean {
  const hash = question.subject === 'receipts by number' && branch.hashAt(question.number)
  return !!hash && history.block(hash)?.block.transactions.length === 0
}

function strayFault(block: BlockId, { branch }: Known): Fault {
  if (branch.holds(block) !== false) return undefined
  const own = branch.hashAt(block.number)
  return `${named(block)}, ${own ? `where its chain has ${shortHex(own)}` : `above its head, ${named(branch.head)}`}`
}

function blockFault(served: ServedBlock, number: number, { history }: Known): Fault {
  if (served.number !== number) return named(served)
  const block = history.block(served.hash)?.block
  if (!block) return undefined
  if (served.parentHash !== block.parentHash) return `the parent ${served.parentHash}, not ${block.parentHash}`
  const count = block.transactions.length
  return served.transactionCount === count ? undefined : `${served.transactionCount} transactions, not ${count}`
}

function placeFault({ block, index }: Place, hash: Hex, known: Known): Fault {
  const stray = strayFault(block, known)
  if (stray) return `a place in ${stray}`
  const transactions = known.history.block(block.hash)?.block.transactions
  if (!transactions || transactions[index]?.hash === hash) return undefined
  return `the index ${index} in ${named(block)}, which is not that of ${shortHex(hash)}`
}

function receiptFault(served: ServedReceipt, hash: Hex, known: Known): Fault {
  if (served.transactionHash !== hash) return `the receipt of ${shortHex(served.transactionHash)}`
  const { block, index } = served
  const recorded = known.history.block(block.hash)?.receipts?.[index]
  const gas = (['gasUsed', 'cumulativeGasUsed'] as const).find((name) => served[name] !== Number(recorded?.[name]))
  const logs = known.logs.of(block.hash)?.filter(([, transactionIndex]) => transactionIndex === index)
  return (
    placeFault(served, hash, known) ??
    (recorded && gas && `the ${gas} ${served[gas]} in receipt ${index}, not ${Number(recorded[gas])}`) ??
    blockLogsFault(block, served.logs, logs, known)
  )
}

function receiptsFault({ count, kept }: ServedReceipts, number: number, known: Known): Fault {
  const stray = kept.map(({ receipt }) => strayFault(receipt.block, known)).find(Boolean)
  if (stray) return `those of ${stray}`
  const hash = known.branch.hashAt(number)
  const transactions = hash && known.history.block(hash)?.block.transactions
  if (!transactions || (count === 0 && number > known.branch.owedHeight)) return undefined
  if (count !== transactions.length) return `${count} receipts for ${transactions.length} transactions`
  return kept
    .map(({ position, receipt }) => transactions[position] && receiptFault(receipt, transactions[position].hash, known))
    .find(Boolean)
}

function blockLogsFault(block: BlockId, runs: LogRun[], expected: ServedLog[] | undefined, { branch }: Known): Fault {
  if (branch.owes(block) && runs.some((run) => run.isRemoved)) return `logs of ${named(block)} marked as removed`
  return logsDifference(block, runs, expected)
}

function rangeFault({ from, to, address, result: runs }: Answered<'logs by range'>, known: Known): Fault {
  for (const [index, { block }] of runs.entries()) {
    const stray = strayFault(block, known)
    if (stray) return `logs of ${stray}`
    if (block.number < (runs[index - 1]?.block.number ?? from) || block.number > to)
      return `logs of ${named(block)}, out of order or out of the range`
  }
  for (let number = from; number <= to; number++) {
    const hash = known.branch.hashAt(number)
    const own = runs.filter(({ block }) => block.number === number)
    // A client may answer a range that reaches above its head with nothing at all.
    if (!hash || (own.length === 0 && to > known.branch.owedHeight)) continue
    const fault = blockLogsFault({ number, hash }, own, known.logs.of(hash, address), known)
    if (fault) return fault
  }
  return undefined
}
