import { shortHex } from '../../../base/hex.ts'
import { named } from '../../checks/block-report.ts'
import { Chains } from '../chains.ts'
import type { RemoteCheck } from './remote-check.ts'

export const finality: RemoteCheck = {
  name: 'finality',
  summary: "A block that a node has called finalized is in that node's chain, and stays there.",
  unit: 'checkpoints',
  start(_, findings) {
    const chains = new Chains()
    const reported = new Set<string>()
    findings.notApplicable('no endpoint names a finalized block')
    function violation(node: string, fault: string, block: number, atMs: number): void {
      if (!reported.has(`${node} ${block}`)) findings.violation(`${node} ${fault}`, { node, block, atMs })
      reported.add(`${node} ${block}`)
    }
    return {
      // A finalized block that is older than the last is no fault: one URL can stand for several nodes.
      see(entry) {
        const before = 'node' in entry ? chains.finalized.get(entry.node) : undefined
        chains.see(entry)
        if (entry.type === 'reorg' && before && entry.ancestor.number < before.number)
          violation(
            entry.node,
            `left finalized ${named(before)} in a reorg back to block ${entry.ancestor.number}`,
            before.number,
            entry.atMs,
          )
        if (entry.type !== 'tip' || !entry.finalized) return
        const { node, finalized, isFinalizedCanonical, atMs } = entry
        findings.examine()
        if (isFinalizedCanonical === false)
          violation(
            node,
            `calls ${named(finalized)} finalized, and has another block at that height`,
            finalized.number,
            atMs,
          )
        else if (before?.number === finalized.number && before.hash !== finalized.hash)
          violation(
            node,
            `has finalized ${named(finalized)} in place of ${shortHex(before.hash)}`,
            finalized.number,
            atMs,
          )
      },
    }
  },
}
