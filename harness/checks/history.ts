import { PRUNED_HISTORY, RETENTION_MIN } from '../../base/retention.ts'
import { Conditions } from '../history/conditions.ts'
import type { EntryOf } from '../history/entries.ts'
import type { History } from '../history/history.ts'
import { gistOfBlock, gistOfReceipts, type PastAnswer, STATE_SUBJECTS } from '../history/operation-facts.ts'
import { type Reexecution, reexecute } from '../verify/reexecution.ts'
import { defineCheck, type Findings } from './check.ts'

/** How many blocks a node may be late in pruning. */
const SLACK_BLOCKS = RETENTION_MIN
/** The tables that have a record for each block, by the window that bounds them. */
const TABLES = { state: ['state-blocks', 'state-changes'], blocks: ['bodies', 'receipts', 'access-lists'] }

/** A node that prunes says so, and what it has not pruned is right. */
export const historyCheck = defineCheck({
  name: 'history',
  summary:
    'A node serves what is in its window rightly, gives error 4444 for what it has pruned and never null, keeps its headers, and holds no more on its disk than its window needs.',
  unit: 'answers',
  async judge(history, findings) {
    const pruning = history.all('node').filter(({ node }) => history.mayPrune(node))
    if (pruning.length === 0) return findings.notApplicable('no node prunes')
    const oracle = await reexecute(history)

    // A head that has been higher has pruned for that height.
    const highest = new Map<string, number>()
    const reported = new Set<string>()
    for (const entry of history.entries) {
      if (entry.type === 'lifecycle' && entry.change === 'wiped') highest.delete(entry.node)
      if (entry.type === 'event' && entry.event.type === 'head')
        highest.set(entry.node, Math.max(highest.get(entry.node) ?? 0, entry.event.number))
      if (entry.type !== 'past') continue
      const { node, atMs } = entry
      const windows = windowsOf(history, entry, Math.max(entry.headAfter, highest.get(node) ?? 0))
      for (const answer of entry.answers) {
        const expected = await expectedGist(history, oracle, answer)
        if (expected === undefined) {
          findings.inconclusive(`block ${answer.number} could not be executed again: see state-root`)
          continue
        }
        findings.examine()
        const fault = faultIn(answer, expected, windows)
        if (!fault || reported.has(`${node} ${answer.subject}`)) continue
        reported.add(`${node} ${answer.subject}`)
        findings.violation(`${node}, asked for the ${answer.subject} at height ${answer.number}, ${fault}`, {
          node,
          block: answer.number,
          atMs,
        })
      }
      judgeDisk(history, entry, windows, findings)
    }

    const conditions = Conditions.after(history.entries)
    for (const { node } of pruning)
      if (conditions.isRunning(node) && !history.all('past').some((entry) => entry.node === node && entry.records))
        findings.inconclusive(`${node} could not be asked about its past at the end`)
    const refusals = history.all('past').flatMap(({ answers }) => answers.filter((answer) => 'refusal' in answer))
    findings.figure({ name: 'pruned', value: refusals.length })
    findings.notApplicable('no block was finalized')
  },
})

/** Blocks from `keptFrom` on must be there. At the last reading, those under `goneBelow` must not. */
type Windows = Record<keyof typeof TABLES, { keptFrom: number; goneBelow: number }>

function windowsOf(history: History, { node, head, finalized, records }: EntryOf<'past'>, highest: number): Windows {
  const { retention, origin } = history.node(node) ?? {}
  const of = (window = Number.POSITIVE_INFINITY) => ({
    keptFrom: Math.max(origin?.prunedBelow ?? 0, highest + 1 - window),
    goneBelow: records ? Math.min(head + 1 - window, finalized) - SLACK_BLOCKS : 0,
  })
  return { state: of(retention?.state), blocks: of(retention?.blocks) }
}

function faultIn(answer: PastAnswer, expected: string, windows: Windows): string | undefined {
  const { subject, number } = answer
  const isHeader = subject === 'header'
  const { keptFrom, goneBelow } = windows[STATE_SUBJECTS.some((each) => each === subject) ? 'state' : 'blocks']
  if ('refusal' in answer) {
    const { code, message } = answer.refusal
    if (isHeader) return `answers with error ${code}, though headers stay: ${message}`
    if (code !== PRUNED_HISTORY)
      return `answers with error ${code}, where only ${PRUNED_HISTORY} says "pruned": ${message}`
    return number < keptFrom
      ? undefined
      : `calls it pruned, though it has to keep all from block ${Math.max(0, keptFrom)} on`
  }
  if (answer.gist === null) return `answers with null, and neither with ${expected} nor with error ${PRUNED_HISTORY}`
  if (answer.gist !== expected) return `answers with ${answer.gist}, where it is ${expected}`
  return !isHeader && number < goneBelow
    ? `still serves it, though all under block ${goneBelow} has left its window`
    : undefined
}

async function expectedGist(
  history: History,
  oracle: Reexecution,
  { subject, hash, address = '0x', slot = '0x' }: PastAnswer,
) {
  const [block, outcome] = [history.block(hash)?.block, oracle.outcome(hash)]
  if (!block || outcome.kind !== 'executed') return undefined
  if (subject === 'block' || subject === 'block by hash') return gistOfBlock(block)
  if (subject === 'receipts') return gistOfReceipts(outcome.receipts)
  if (subject === 'logs') return `${outcome.receipts.flatMap(({ logs }) => logs).length} logs`
  if (subject === 'balance' || subject === 'nonce') return `${(await oracle.account(hash, address))[subject]}`
  return subject === 'storage' ? `${await oracle.storage(hash, address, slot)}` : hash
}

function judgeDisk(
  history: History,
  { node, records, headAfter, atMs }: EntryOf<'past'>,
  windows: Windows,
  findings: Findings,
): void {
  const heights = history.all('block').map(({ block }) => Number(block.number))
  for (const kind of ['state', 'blocks'] as const) {
    const { goneBelow } = windows[kind]
    if (!records || goneBelow <= 0) continue
    // Those of every branch that was seen, those not read yet, the genesis, and a few that were never anyone's head.
    const unread = Math.max(0, headAfter - heights.reduce((a, b) => Math.max(a, b), 0))
    const most = heights.filter((height) => height >= goneBelow).length + unread + 1 + SLACK_BLOCKS
    for (const table of TABLES[kind]) {
      const count = records[table]
      if (count === undefined) {
        findings.inconclusive(`${node} does not say how many records it holds in its table ${table}`)
        continue
      }
      findings.examine()
      if (count > most)
        findings.violation(
          `${node} holds ${count} blocks in its table ${table}, where its window needs at most ${most}`,
          { node, atMs },
        )
    }
  }
}
