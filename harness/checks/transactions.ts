import { type Hex, shortHex } from '../../base/hex.ts'
import { canonicalChain } from '../history/canonical-chain.ts'
import { History } from '../history/history.ts'
import { defineCheck } from './check.ts'
import { outstandingTransactions } from './outstanding-transactions.ts'

export const transactions = defineCheck({
  name: 'transactions',
  summary:
    'Each accepted transaction is included at most once, and in the end exactly once, unless it was replaced or every node that held it went down.',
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

    const accepted = history.all('submission').filter(({ outcome }) => outcome === 'accepted')
    findings.examine(new Set([...includedAt.keys(), ...accepted.map(({ hash }) => hash)]).size)
    findings.notApplicable('no transaction was accepted')
    if (accepted.every(({ hash }) => includedAt.has(hash))) return

    const drainedAt = history.entries.findIndex((entry) => entry.type === 'settle' && entry.phase === 'drained')
    if (drainedAt < 0) return findings.inconclusive('the run ended before accepted transactions had had their time')
    const senders = new Set<Hex>()
    for (const { submission, holders, isPricedOut } of outstandingTransactions(
      new History(history.entries.slice(0, drainedAt)),
    )) {
      const { node, hash, from, nonce, atMs } = submission
      // A sender's later transactions only wait for its first.
      if (isPricedOut || senders.has(from)) continue
      senders.add(from)
      findings.violation(
        `transaction ${shortHex(hash)} (nonce ${nonce} of ${shortHex(from)}), which ${node} accepted, was not included, though ${holders.join(', ')} held it and stayed up`,
        { node, atMs },
      )
    }
  },
})
