import { isDaoFork } from '../../verify/public-chains.ts'
import { MalformedError } from '../../verify/rlp-reader.ts'
import { verifyWitness } from '../../verify/verify-witness.ts'
import { report } from './copy-report.ts'
import type { RemoteCheck } from './remote-check.ts'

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
