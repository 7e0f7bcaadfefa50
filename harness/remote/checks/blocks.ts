import { messageOf } from '../../../base/errors.ts'
import { reportFaults } from '../../checks/block-report.ts'
import type { Findings } from '../../checks/check.ts'
import type { EntryOf } from '../../history/entries.ts'
import { HEADER_FIELD_NAMES, hashFields, headerFromRpc } from '../../verify/header-fields.ts'
import { isDaoFork } from '../../verify/public-chains.ts'
import { readQbftHeader } from '../../verify/qbft-header.ts'
import { hashFaults } from '../../verify/qbft-rules.ts'
import { MalformedError, orMalformed } from '../../verify/rlp-reader.ts'
import { verifyWitness } from '../../verify/verify-witness.ts'
import { accountFaults, bodyFaults, hasKnownTypes, receiptsFaults } from './commitments.ts'
import { indexFaults } from './indexes.ts'
import type { RemoteCheck, Scope } from './remote-check.ts'

// The checks that take each copy of a block by itself.

const BESIDE_HEADER = [
  'hash',
  'size',
  'totalDifficulty',
  'transactions',
  'uncles',
  'withdrawals',
  'author',
  'sealFields',
]

export function report(findings: Findings, { node, number, block, atMs }: EntryOf<'copy'>, faults: string[]): void {
  reportFaults(findings, { node, number, hash: block.hash, atMs }, faults)
}

function noteRefusals(findings: Findings, { node, number, refusals }: EntryOf<'copy'>, methods: RegExp): void {
  const refusal = refusals.find(({ method }) => methods.test(method))
  if (refusal) findings.inconclusive(`${node} did not answer ${refusal.method} for block ${number}: ${refusal.reason}`)
}

export const stateRoot: RemoteCheck = {
  name: 'state-root',
  summary:
    "Each header gives its hash, its transactions and receipts give its roots, and the node's state is that of its stateRoot.",
  unit: 'blocks',
  start(scope, findings) {
    const counts = { 'with receipts': 0, 'state proofs': 0, 'pruned and passed over': 0 }
    if (scope.isDevChain) findings.notApplicable('a local simulator can set its state at will')
    return {
      see(entry) {
        if (entry.type === 'unserved' && entry.isPruned) counts['pruned and passed over'] += entry.to - entry.from + 1
        if (entry.type !== 'copy' || scope.isDevChain) return
        const { node, number, block, receipts, account } = entry
        noteRefusals(findings, entry, /Receipt/)
        const ofHeader = headerFaults(entry, scope)
        const strange = Object.keys(block).find((key) => ![...HEADER_FIELD_NAMES, ...BESIDE_HEADER].includes(key))
        if (ofHeader.length > 0 && strange)
          return findings.inconclusive(`the headers have a field that chainquake does not know: ${strange}`)
        if (!hasKnownTypes(block))
          return findings.inconclusive(`block ${number} has a type of transaction that Ethereum has not`)
        try {
          const faults = [
            ...ofHeader,
            ...bodyFaults(block),
            ...(receipts ? receiptsFaults(block, receipts) : []),
            ...(account ? accountFaults(block, account) : []),
          ]
          findings.examine()
          if (receipts) counts['with receipts']++
          if (account) counts['state proofs']++
          report(findings, entry, faults)
        } catch (error) {
          findings.inconclusive(`${node}'s block ${number} cannot be encoded: ${messageOf(error)}`)
        }
      },
      end() {
        for (const [name, value] of Object.entries(counts)) findings.figure({ name, value })
      },
    }
  },
}

function headerFaults({ number, block }: EntryOf<'copy'>, { consensus }: Scope): string[] {
  const hash = orMalformed(() =>
    consensus === 'qbft' ? readQbftHeader(headerFromRpc(block)).hash : hashFields(headerFromRpc(block)),
  )
  if (hash instanceof MalformedError) return [`has a malformed header: ${hash.message}`]
  return [
    ...(Number(block.number) === number ? [] : [`has the number ${Number(block.number)}`]),
    ...hashFaults({ hash }, block.hash),
  ]
}

export const witnessCompleteness: RemoteCheck = {
  name: 'witness-completeness',
  summary: 'Each block executes from its witness alone and gives the roots in its header.',
  unit: 'witnesses',
  start({ rules }, findings) {
    findings.notApplicable(
      rules
        ? 'no endpoint serves debug_executionWitness for these blocks'
        : "the chain's rules are unknown: give --chain",
    )
    return {
      async see(entry) {
        if (entry.type !== 'copy' || !rules || entry.witness === undefined) return
        // The rewards of its ommers need their headers, which RPC does not give with a block. The DAO fork is not modelled.
        if (entry.block.uncles?.length > 0 || isDaoFork(rules, entry.number)) return
        findings.examine()
        try {
          report(
            findings,
            entry,
            (await verifyWitness({ block: entry.block, witness: entry.witness, genesis: rules })).faults,
          )
        } catch (error) {
          if (!(error instanceof MalformedError)) throw error
          report(findings, entry, [`has a malformed witness: ${error.message}`])
        }
      },
    }
  },
}

export const rpcConsistency: RemoteCheck = {
  name: 'rpc-consistency',
  summary: 'The logs and the transactions that a node finds by its indexes are those of its own blocks and receipts.',
  unit: 'answers',
  start: (_, findings) => ({
    see(entry) {
      if (entry.type !== 'copy') return
      noteRefusals(findings, entry, /Logs/)
      findings.examine([entry.logs?.byRange, entry.logs?.byHash, entry.place].filter(Boolean).length)
      report(findings, entry, indexFaults(entry))
    },
    end: () => findings.notApplicable('no endpoint serves logs or transactions for these blocks'),
  }),
}
