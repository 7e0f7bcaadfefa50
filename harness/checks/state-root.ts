import { type Hex, shortHex } from '../../base/hex.ts'
import { EMPTY_TRIE_ROOT } from '../../base/keccak.ts'
import type { EntryOf } from '../history/entries.ts'
import type { History } from '../history/history.ts'
import type { RpcHeader } from '../history/rpc-objects.ts'
import type { ExecutedFields, Execution } from '../verify/execute-block.ts'
import { NO_REQUESTS_HASH } from '../verify/header-fields.ts'
import { type Reexecution, reexecute } from '../verify/reexecution.ts'
import { refusalOf, reportFaults, sightingOf } from './block-report.ts'
import { defineCheck, type Findings } from './check.ts'
import { receiptFaults } from './receipt-faults.ts'

/** Some versions of Besu leave these out of a QBFT header, which loses nothing while they have these values. */
const OMISSIBLE: Partial<RpcHeader> = {
  withdrawalsRoot: EMPTY_TRIE_ROOT,
  blobGasUsed: '0x0',
  requestsHash: NO_REQUESTS_HASH,
}
const ACCOUNTS_NAMED_MAX = 5

/** What a node says that a block did is what the block does when it is executed again, independently. */
export const stateRoot = defineCheck({
  name: 'state-root',
  summary: "Independent re-execution gives each header's roots, and the receipts and balances that nodes serve.",
  unit: 'blocks',
  async judge(history, findings) {
    const oracle = await reexecute(history)

    for (const entry of history.all('block'))
      if (Number(entry.block.number) === 0) judgeGenesis(oracle, findings, entry)

    for (const commit of history.all('commit')) {
      const header = history.headerOf(commit)
      const outcome = oracle.outcome(commit.hash)
      if (outcome.kind === 'unknown') findings.inconclusive(outcome.reason)
      if (outcome.kind === 'unknown' || !header) continue
      findings.examine()
      const faults =
        outcome.kind === 'invalid' ? [`is invalid: ${outcome.reason}`] : fieldFaults(history, header, outcome.fields)
      reportFaults(findings, commit, faults)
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

function fieldFaults(history: History, header: RpcHeader, fields: ExecutedFields): string[] {
  return (Object.keys(fields) as (keyof RpcHeader)[]).flatMap((name) => {
    const stated = header[name] ?? undefined
    const expected = fields[name]
    if (stated === expected || (!stated && history.genesis.qbft && OMISSIBLE[name] === expected)) return []
    if (name === 'logsBloom') return ['has a logsBloom that its logs do not give']
    const show = (value: Hex) => (name === 'gasUsed' || name === 'blobGasUsed' ? BigInt(value) : value)
    const has = stated ? `has the ${name} ${show(stated)}` : `has no ${name}`
    return [`${has}, but ${expected ? `re-execution gives ${show(expected)}` : 'its fork has none'}`]
  })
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
  if (entry.balances) reportFaults(findings, sighting, await balanceFaults(oracle, entry, outcome))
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
