import { type Hex, shortHex } from '../../base/hex.ts'
import type { EntryOf } from '../history/entries.ts'
import type { History } from '../history/history.ts'
import type { RpcHeader } from '../history/rpc-objects.ts'
import type { Execution } from '../verify/execute-block.ts'
import { outcomeFaults } from '../verify/field-faults.ts'
import { type Reexecution, reexecute } from '../verify/reexecution.ts'
import { accessListOf, traceMismatch } from '../verify/trace/trace-mismatch.ts'
import { refusalOf, reportFaults, type Sighting, sightingOf } from './block-report.ts'
import { defineCheck, type Findings } from './check.ts'
import { receiptFaults } from './receipt-faults.ts'

const ACCOUNTS_NAMED_MAX = 5
const ROOTS_OF_EXECUTION = ['stateRoot', 'receiptsRoot'] as const

/** What a node says that a block did is what the block does when it is executed again, independently. */
export const stateRoot = defineCheck({
  name: 'state-root',
  summary: "Independent re-execution gives each header's roots, and the receipts and balances that nodes serve.",
  unit: 'blocks',
  async judge(history, findings) {
    const oracle = await reexecute(history)

    for (const entry of history.all('block'))
      if (Number(entry.block.number) === 0) judgeGenesis(oracle, findings, entry)

    const traces = new Map<Hex, string[]>()
    for (const { header, ...sighting } of headersOf(history)) {
      const outcome = oracle.outcome(sighting.hash)
      if (outcome.kind === 'unknown') findings.inconclusive(outcome.reason)
      if (outcome.kind === 'unknown' || !header) continue
      findings.examine()
      const faults = outcomeFaults(history.genesis, header, outcome)
      if (faults.length === 0) continue
      const trace = traces.get(sighting.hash) ?? (await traceOf(history, oracle, sighting.hash))
      traces.set(sighting.hash, trace)
      reportFaults(findings, sighting, faults, trace)
    }

    for (const entry of history.all('block')) await judgeServedParts(history, oracle, findings, entry)
    for (const entry of history.all('accounts')) await judgeAccounts(history, oracle, findings, entry)

    const served = new Set(history.all('accounts').map((entry) => entry.node))
    for (const { node, method, reason } of history.all('unanswered'))
      if (!served.has(node) && /^eth_get(Balance|TransactionCount)$/.test(method))
        findings.inconclusive(`${node} did not answer ${method}: ${reason}`)
  },
})

function judgeGenesis(oracle: Reexecution, findings: Findings, entry: EntryOf<'block'>): void {
  const outcome = oracle.outcome(entry.block.hash)
  if (outcome.kind !== 'executed') findings.inconclusive(outcome.reason)
  else if (outcome.fields.stateRoot !== entry.block.stateRoot)
    reportFaults(findings, sightingOf(entry), [
      `has the stateRoot ${entry.block.stateRoot}, but the genesis alloc gives ${outcome.fields.stateRoot}`,
    ])
}

/** Each node's own copy of what it committed, and the blocks that only a side branch has held. Oldest sighting first. */
function headersOf(history: History): (Sighting & { header?: RpcHeader })[] {
  const committed = new Set(history.all('commit').map(({ hash }) => hash))
  return history.entries.flatMap((entry) => {
    if (entry.type === 'commit') return { ...entry, header: history.headerOf(entry) }
    if (entry.type !== 'block' || committed.has(entry.block.hash) || Number(entry.block.number) === 0) return []
    return { ...sightingOf(entry), header: entry.block }
  })
}

async function traceOf(history: History, oracle: Reexecution, hash: Hex): Promise<string[]> {
  const entry = history.block(hash)
  const outcome = oracle.outcome(hash)
  if (!entry || outcome.kind !== 'executed') return []
  const { block } = entry
  if (ROOTS_OF_EXECUTION.every((root) => (block[root] ?? undefined) === outcome.fields[root])) return []
  const before = oracle.outcome(block.parentHash)
  if (before.kind === 'executed' && before.fields.stateRoot !== history.block(block.parentHash)?.block.stateRoot)
    return [`the stateRoot of its parent (${shortHex(block.parentHash)}) is wrong already`]
  const reference = { name: 're-execution', writes: await oracle.writesOf(hash), receipts: outcome.receipts }
  return traceMismatch(entry, accessListOf(history, hash), reference)
}

async function judgeServedParts(history: History, oracle: Reexecution, findings: Findings, entry: EntryOf<'block'>) {
  const outcome = oracle.outcome(entry.block.hash)
  if (outcome.kind !== 'executed') return
  const sighting = sightingOf(entry)
  if (entry.receipts) reportFaults(findings, sighting, receiptFaults(entry.receipts, outcome.receipts))
  else {
    const refusal = refusalOf(history, sighting, /Receipt/)
    if (refusal) findings.inconclusive(refusal)
  }
  const served = history.withBalances(entry)
  if (served.balances) reportFaults(findings, sightingOf(served), await balanceFaults(oracle, served, outcome))
}

async function balanceFaults(oracle: Reexecution, { block, balances = {} }: EntryOf<'block'>, execution: Execution) {
  const faults = []
  for (const [address, served] of Object.entries(balances) as [Hex, Hex][]) {
    const expected = execution.balances.get(address)?.after ?? (await oracle.account(block.hash, address)).balance
    if (BigInt(served) !== expected)
      faults.push(`leaves ${address} with ${BigInt(served)} wei, but re-execution gives ${expected}`)
  }
  for (const [address, { before, after }] of execution.balances)
    if (before !== after && !(address in balances))
      faults.push(`is served with no change to ${address}, but re-execution takes it from ${before} to ${after} wei`)
  return faults.slice(0, ACCOUNTS_NAMED_MAX)
}

async function judgeAccounts(history: History, oracle: Reexecution, findings: Findings, entry: EntryOf<'accounts'>) {
  const outcome = oracle.outcome(entry.hash)
  const block = history.block(entry.hash)?.block
  if (outcome.kind !== 'executed' || !block) {
    const reason = outcome.kind === 'executed' ? 'it was not recorded' : outcome.reason
    return findings.inconclusive(
      `${entry.node}'s accounts at block ${shortHex(entry.hash)} cannot be judged: ${reason}`,
    )
  }
  const faults = []
  for (const [address, served] of Object.entries(entry.accounts) as [Hex, { balance: Hex; nonce: Hex }][]) {
    const expected = await oracle.account(entry.hash, address)
    for (const field of ['balance', 'nonce'] as const)
      if (BigInt(served[field]) !== expected[field])
        faults.push(
          `ends the run with a ${field} of ${BigInt(served[field])} for ${address}, but re-execution gives ${expected[field]}`,
        )
  }
  reportFaults(findings, { ...entry, number: Number(block.number) }, faults.slice(0, ACCOUNTS_NAMED_MAX))
}
