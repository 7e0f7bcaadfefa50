import type { Hex } from '../../base/hex.ts'
import { PRUNED_HISTORY } from '../../base/retention.ts'
import { Conditions } from '../history/conditions.ts'
import type { EntryOf } from '../history/entries.ts'
import type { History } from '../history/history.ts'
import { ServedBranch } from '../history/served-branch.ts'
import type { Exchange, Place, Refused } from '../history/served-facts.ts'
import { defineCheck, type Findings } from './check.ts'
import { describe, faultIn, isOwed, type Known } from './served/answer-rules.ts'
import { LogFollower } from './served/log-follower.ts'
import { RecordedLogs } from './served/recorded-logs.ts'

/** No such method, a limit exceeded, and pruned history. */
const EXCUSING_CODES = [-32601, -32005, PRUNED_HISTORY]
const EXCUSING_WORDS = /indexing is in progress|timed out/i

/** A node's indexes and its log filters say the same as its own head, whichever branch that is on. */
export const rpcConsistency = defineCheck({
  name: 'rpc-consistency',
  summary:
    'Blocks, transactions, receipts and logs that a node serves are those of its own chain, and so are the logs that a subscriber is left with.',
  unit: 'answers',
  judge(history, findings) {
    const logs = new RecordedLogs(history)
    judgeReadings(history, logs, findings)
    judgeSubscribers(history, logs, findings)

    if (!history.all('settle').some(({ phase }) => phase === 'converged'))
      return findings.notApplicable('the run ended before any node was read')
    const conditions = Conditions.after(history.entries)
    for (const node of conditions.nodes.keys()) if (conditions.isRunning(node)) demandLastWords(history, node, findings)
  },
})

function judgeReadings(history: History, logs: RecordedLogs, findings: Findings): void {
  const placesOf = placeFinder(history)
  // A wrong index stays wrong, and each later reading would say so again.
  const reported = new Set<string>()
  for (const { node, heads, exchanges, isLast, atMs } of history.all('served')) {
    const branch = ServedBranch.during(history, heads)
    if (!branch) continue
    const known: Known = { history, branch, logs, placesOf }
    for (const exchange of exchanges) {
      const asked = `${node}, asked for ${describe(exchange)},`
      // Whether it was due to go is for the history check to say.
      if ('refusal' in exchange && exchange.refusal.code === PRUNED_HISTORY && history.mayPrune(node)) continue
      if ('refusal' in exchange && (isExcused(exchange) || !isOwed(exchange, known))) {
        if (isLast && isOwed(exchange, known)) findings.inconclusive(`${asked} refused: ${exchange.refusal.message}`)
        continue
      }
      findings.examine()
      const fault = 'refusal' in exchange ? `an error: ${exchange.refusal.message}` : faultIn(exchange, known)
      if (!fault || reported.has(asked)) continue
      reported.add(asked)
      findings.violation(`${asked} answers with ${fault}`, { node, block: heightIn(exchange), atMs })
    }
  }
}

function judgeSubscribers(history: History, logs: RecordedLogs, findings: Findings): void {
  const subscriptions: { filter: EntryOf<'log-filter'>; polls: EntryOf<'log-changes'>[] }[] = []
  for (const entry of history.entries) {
    if (entry.type === 'log-filter') subscriptions.push({ filter: entry, polls: [] })
    if (entry.type === 'log-changes')
      subscriptions.findLast(({ filter }) => filter.node === entry.node)?.polls.push(entry)
  }

  for (const { filter, polls } of subscriptions) {
    const follower = new LogFollower(history, logs, filter.head)
    // Whatever was lacking at an earlier poll may only have been late.
    const lastNews = polls.findLastIndex(({ changes }) => changes.length > 0)
    for (const [index, { node, changes, heads, atMs }] of polls.entries()) {
      findings.examine()
      const branch = heads && index >= lastNews ? ServedBranch.during(history, heads) : undefined
      const fault = follower.apply(changes) ?? (branch && follower.compare(branch))
      if (!fault) continue
      findings.violation(`a subscriber to ${node}'s logs ${fault.phrase}`, { node, block: fault.block, atMs })
      break
    }
  }
  const removals = history.all('log-changes').flatMap(({ changes }) => changes.filter((run) => run.isRemoved))
  if (removals.length > 0) findings.figure({ name: 'removed logs', value: removals.flatMap((run) => run.logs).length })
}

function demandLastWords(history: History, node: string, findings: Findings): void {
  const refusal = history.all('served-refused').findLast((entry) => entry.node === node)
  const obstacleTo = (type: 'served' | 'log-changes') => {
    const last = history.all(type).findLast((entry) => entry.node === node && entry.isLast)
    if (!last) return refusal ? `it refused ${refusal.method}: ${refusal.reason}` : 'it gave no answer'
    if (!last.heads || !ServedBranch.during(history, last.heads)) return 'its head moved to another branch each time'
    return 'exchanges' in last && last.exchanges.length === 0 ? 'it gave no answer twice alike' : undefined
  }
  for (const [what, obstacle] of [
    ['chain', obstacleTo('served')],
    ['log filter', obstacleTo('log-changes')],
  ])
    if (obstacle) findings.inconclusive(`${node}'s ${what} could not be read at the end: ${obstacle}`)
}

function isExcused({ refusal: { code, message } }: Refused): boolean {
  return code !== undefined && (EXCUSING_CODES.includes(code) || EXCUSING_WORDS.test(message))
}

function heightIn(exchange: Exchange): number | undefined {
  if ('block' in exchange) return exchange.block.number
  if ('from' in exchange) return exchange.from
  return 'number' in exchange ? exchange.number : undefined
}

/** For the transactions that were asked for. */
function placeFinder(history: History): (hash: Hex) => Place[] {
  const asked = history.all('served').flatMap(({ exchanges }) => exchanges.filter((each) => 'hash' in each))
  const places = new Map(asked.map(({ hash }): [Hex, Place[]] => [hash, []]))
  for (const { block } of history.all('block'))
    for (const [index, { hash }] of block.transactions.entries())
      places.get(hash)?.push({ block: { number: Number(block.number), hash: block.hash }, index })
  return (hash) => places.get(hash) ?? []
}
