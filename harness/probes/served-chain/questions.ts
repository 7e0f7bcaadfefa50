import type { BlockId, EntryOf } from '../../history/entries.ts'
import type { History } from '../../history/history.ts'
import type { Question } from '../../history/served-facts.ts'

/** Heights at which a node's indexes may have gone wrong. Both ends count. */
export interface Span {
  from: number
  to: number
}

/** Of a longer span, only the ends are asked for by number, and fewer still in detail. */
const NUMBERS_AT_EACH_END = 8
const DETAILED_SPAN_MAX = 5
const BLOCKS_AT_A_HEIGHT_MAX = 3
/** Well within what clients serve in one call. */
const RANGE_MAX = { blocks: 500, logs: 1000 }

type Recorded = (height: number) => EntryOf<'block'>[]

/** In groups. Those by number come first, since the chain soon grows over what they are meant to show. */
export function questionsAbout(history: History, spans: readonly Span[], head: BlockId): Question[][] {
  const recorded = recordedIn(history, spans)
  const byNumber: Question[] = [{ subject: 'block by number', number: head.number + 1 }]
  const details: Question[] = [{ subject: 'block by hash', block: head }]

  for (const span of spans) {
    const heights = Array.from({ length: span.to - span.from + 1 }, (_, offset) => span.from + offset)
    for (const number of [...heights.slice(0, NUMBERS_AT_EACH_END), ...heights.slice(-NUMBERS_AT_EACH_END)])
      byNumber.push({ subject: 'block by number', number })
    byNumber.push(...logRanges({ from: Math.max(span.from, head.number + 1), to: span.to }, recorded))
    details.push(...logRanges({ from: span.from, to: Math.min(span.to, head.number) }, recorded))

    const busy = heights.filter((height) => recorded(height).some(({ block }) => block.transactions.length > 0))
    const ends = new Set([span.from, span.to, busy[0], busy.at(-1)])
    for (const number of heights.filter((height) => heights.length <= DETAILED_SPAN_MAX || ends.has(height))) {
      byNumber.push({ subject: 'receipts by number', number })
      details.push(...recorded(number).slice(-BLOCKS_AT_A_HEIGHT_MAX).flatMap(questionsAboutBlock))
    }
  }
  return [byNumber, details].map((group) => [...new Map(group.map((each) => [JSON.stringify(each), each])).values()])
}

/** On every branch. */
function recordedIn(history: History, spans: readonly Span[]): Recorded {
  const byHeight = new Map<number, EntryOf<'block'>[]>()
  for (const entry of history.all('block')) {
    const height = Number(entry.block.number)
    if (spans.some(({ from, to }) => from <= height && height <= to))
      byHeight.set(height, [...(byHeight.get(height) ?? []), entry])
  }
  return (height) => byHeight.get(height) ?? []
}

/** Once for all logs and once for one address, which a client answers from another index. */
function logRanges({ from, to }: Span, recorded: Recorded): Question[] {
  if (from > to) return []
  const logsAt = (height: number) =>
    recorded(height).flatMap(({ receipts = [] }) => receipts.flatMap(({ logs }) => logs))
  let logs = logsAt(from)
  let last = from
  for (; last < Math.min(to, from + RANGE_MAX.blocks - 1) && logs.length < RANGE_MAX.logs; last++)
    logs = logs.concat(logsAt(last + 1))
  const range: Question = { subject: 'logs by range', from, to: last }
  const address = logs.at(-1)?.address
  return address ? [range, { ...range, address }] : [range]
}

function questionsAboutBlock({ block: { number, hash, transactions }, receipts }: EntryOf<'block'>): Question[] {
  const block = { number: Number(number), hash }
  const [first, last] = [transactions[0]?.hash, transactions.at(-1)?.hash]
  if (!first || !last) return [{ subject: 'block by hash', block }]
  return [
    { subject: 'block by hash', block },
    { subject: 'logs by hash', block },
    { subject: 'transaction', hash: first },
    { subject: 'transaction', hash: last },
    { subject: 'receipt', hash: receipts?.findLast(({ logs }) => logs.length > 0)?.transactionHash ?? last },
  ]
}
