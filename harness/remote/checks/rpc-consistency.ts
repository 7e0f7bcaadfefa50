import { noteRefusals, report } from './copy-report.ts'
import { indexFaults } from './indexes.ts'
import type { RemoteCheck } from './remote-check.ts'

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
