import { messageOf } from '../../../base/errors.ts'
import type { EntryOf } from '../../history/entries.ts'
import { HEADER_FIELDS, hashFields, headerFromRpc } from '../../verify/header-fields.ts'
import { readQbftHeader } from '../../verify/qbft-header.ts'
import { hashFaults } from '../../verify/qbft-rules.ts'
import { MalformedError, orMalformed } from '../../verify/rlp-reader.ts'
import { accountFaults, bodyFaults, hasKnownTypes, receiptsFaults } from './commitments.ts'
import { noteRefusals, report } from './copy-report.ts'
import type { RemoteCheck, Scope } from './remote-check.ts'

const BESIDE_HEADER = ['size', 'totalDifficulty', 'transactions', 'uncles', 'withdrawals', 'author', 'sealFields']
const KNOWN_KEYS = [...HEADER_FIELDS, ...BESIDE_HEADER]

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
        const strange = Object.keys(block).find((key) => !KNOWN_KEYS.includes(key))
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
