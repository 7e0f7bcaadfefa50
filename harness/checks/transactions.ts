import { type Hex, shortHex } from '../../base/hex.ts'
import { canonicalChain } from '../history/canonical-chain.ts'
import { History } from '../history/history.ts'
import { defineCheck } from './check.ts'
import { type Outstanding, outstandingTransactions } from './outstanding-transactions.ts'

export const transactions = defineCheck({
  name: 'transactions',
  summary:
    'Each transaction that was accepted, or was in an abandoned block, is included at most once, and in the end exactly once, unless it was replaced or every node that held it went down.',
  unit: 'transactions',
  judge(history, findings) {
    const includedAt = new Map<Hex, number>()
    for (const { block, atMs } of canonicalChain(history))
      for (const { hash } of block.transactions) {
        const number = Number(block.number)
        if (includedAt.has(hash))
          findings.violation(
            `transaction ${shortHex(hash)} is in block ${includedAt.get(hash)} and again in block ${number}`,
            {
              block: number,
              atMs,
            },
          )
        includedAt.set(hash, number)
      }

    const owed = [...acceptedHashes(history), ...committedHashes(history)]
    findings.examine(new Set([...includedAt.keys(), ...owed]).size)
    findings.notApplicable('no transaction was accepted')
    if (owed.every((hash) => includedAt.has(hash))) return

    const drainedAt = history.entries.findIndex((entry) => entry.type === 'settle' && entry.phase === 'drained')
    if (drainedAt < 0) return findings.inconclusive('the run ended before accepted transactions had had their time')
    const senders = new Set<Hex>()
    for (const outstanding of outstandingTransactions(new History(history.entries.slice(0, drainedAt)))) {
      const { use, transaction, isPricedOut } = outstanding
      // A sender's later transactions only wait for its first.
      if (isPricedOut || senders.has(use.from)) continue
      senders.add(use.from)
      findings.violation(describeLoss(outstanding), { node: transaction.node, atMs: transaction.atMs })
    }
  },
})

function acceptedHashes(history: History): Hex[] {
  return history.all('submission').flatMap(({ outcome, hash }) => (outcome === 'accepted' ? [hash] : []))
}

/** Of every block that has been in some node's chain. */
function committedHashes(history: History): Hex[] {
  const blocks = new Set(history.all('commit').map(({ hash }) => history.block(hash)))
  return [...blocks].flatMap((entry) => entry?.block.transactions.map(({ hash }) => hash) ?? [])
}

function describeLoss({
  use: { from, nonce, blockNumber },
  transaction: { hash, node },
  holders,
}: Outstanding): string {
  const fate =
    blockNumber === undefined
      ? `which ${node} accepted, was not included`
      : `whose nonce the abandoned block ${blockNumber} had used, was not included afterwards`
  const subject = `transaction ${shortHex(hash)} (nonce ${nonce} of ${shortHex(from)})`
  return `${subject}, ${fate}, though ${holders.join(', ')} held it and stayed up`
}
