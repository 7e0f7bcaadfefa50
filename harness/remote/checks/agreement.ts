import { formatDuration } from '../../../base/duration.ts'
import { shortHex } from '../../../base/hex.ts'
import { Chains } from '../chains.ts'
import { report } from './copy-report.ts'
import type { RemoteCheck } from './remote-check.ts'

export const agreement: RemoteCheck = {
  name: 'agreement',
  summary:
    'Each block is the child of the one before, and the endpoints hold the same blocks: at once under QBFT, and else once they are finalized or have had time.',
  unit: 'blocks',
  start({ consensus, patienceMs }, findings) {
    const chains = new Chains()
    const lookedAtMs = new Map<string, number>()
    let reportedHeight: number | undefined
    let reorgs = 0

    function judgeFork(atMs: number): void {
      const fork = chains.fork()
      if (!fork || fork.number === reportedHeight) return
      const nodes = fork.claims.map(([node]) => node)
      const isFinal =
        consensus === 'qbft' ||
        fork.number === 0 ||
        nodes.every((node) => (chains.finalized.get(node)?.number ?? 0) >= fork.number)
      // Each has been looked at again since, so neither block is merely what it held a while ago.
      const confirmedMs = Math.min(...nodes.map((node) => lookedAtMs.get(node) ?? 0)) - fork.sinceMs
      if (confirmedMs <= (isFinal ? 0 : patienceMs)) return
      reportedHeight = fork.number
      const claims = fork.claims.map(([node, hash]) => `${node} has ${shortHex(hash)}`).join(' and ')
      const span = isFinal ? 'each as final' : `and they still do after ${formatDuration(patienceMs)}`
      findings.violation(`the endpoints have forked: as block ${fork.number} ${claims}, ${span}`, {
        node: nodes[1],
        block: fork.number,
        atMs,
      })
    }

    return {
      see(entry) {
        chains.see(entry)
        if (entry.type === 'tip') {
          lookedAtMs.set(entry.node, entry.atMs)
          judgeFork(entry.atMs)
        }
        if (entry.type === 'reorg') {
          const { node, ancestor, atMs } = entry
          reorgs++
          if (consensus === 'qbft')
            findings.violation(`${node} has replaced block ${ancestor.number + 1}, which QBFT had made final`, {
              node,
              block: ancestor.number + 1,
              atMs,
            })
        }
        if (entry.type !== 'copy') return
        const { block, parent } = entry
        findings.examine()
        if (parent && parent.hash !== block.parentHash)
          report(findings, entry, [`names the parent ${block.parentHash}, but the block before it is ${parent.hash}`])
      },
      end() {
        const fork = chains.fork()
        if (fork && fork.number !== reportedHeight)
          findings.inconclusive(
            `the endpoints differed at block ${fork.number} when the check ended, too briefly to call it a fork`,
          )
        if (reorgs > 0) findings.figure({ name: 'reorgs', value: reorgs })
      },
    }
  },
}
