import type { Hex } from '../../../base/hex.ts'
import { NOT_QBFT } from '../../checks/check.ts'
import type { EntryOf } from '../../history/entries.ts'
import type { RpcHeader } from '../../history/rpc-objects.ts'
import { headerFromRpc } from '../../verify/header-fields.ts'
import { readExtraData } from '../../verify/qbft-header.ts'
import { createRangeJudge, type HeaderFinding } from '../../verify/qbft-range.ts'
import { MalformedError, orMalformed } from '../../verify/rlp-reader.ts'
import { report } from './copy-report.ts'
import type { RemoteCheck, Scope } from './remote-check.ts'

type RangeJudge = ReturnType<typeof createRangeJudge>
const inputOf = (header: RpcHeader) => ({
  type: 'header' as const,
  header: headerFromRpc(header),
  statedHash: header.hash,
})

export const seals: RemoteCheck = {
  name: 'seals',
  summary: 'Each header follows its parent, lists the validators that the votes give, and has a quorum of their seals.',
  unit: 'headers',
  start(scope, findings) {
    if (scope.consensus !== 'qbft') findings.notApplicable(NOT_QBFT)
    /** By endpoint, with the hash of the last header that each was given. */
    const judges = new Map<string, { judge: RangeJudge; last: Hex }>()
    return {
      see(entry) {
        if (entry.type !== 'copy' || scope.consensus !== 'qbft') return
        const finding = orMalformed(() => judgeHeader(entry, scope, judges))
        if (finding instanceof MalformedError)
          return report(findings, entry, [`is not a QBFT header: ${finding.message}`])
        if (finding.doubt) findings.inconclusive(`block ${entry.number}: ${finding.doubt}`)
        else if (entry.number > 0) findings.examine()
        report(findings, entry, finding.faults)
      },
    }
  },
}

function judgeHeader(
  { node, block, parent, validators }: EntryOf<'copy'>,
  { rules }: Scope,
  judges: Map<string, { judge: RangeJudge; last: Hex }>,
): HeaderFinding {
  const known = judges.get(node)
  const judge = known && known.last === parent?.hash ? known.judge : createRangeJudge({ genesis: rules })
  if (judge !== known?.judge && parent) judge(inputOf(parent))
  judges.set(node, { judge, last: block.hash })
  const finding = judge(inputOf(block))
  if (!finding.doubt) return finding
  if (finding.facts?.validators.length)
    return { ...finding, doubt: 'its validators come from a transition: give --chain' }

  // A contract chooses the validators. For a parent that lists its own, the endpoint answers with those.
  const isFirstByContract = parent && readExtraData(parent.extraData).validators.length > 0
  if (!validators?.ofParent || isFirstByContract)
    return { ...finding, doubt: `a contract chooses its validators, and ${node} does not say which` }
  const { faults } = createRangeJudge({ validators: validators.ofParent })(inputOf(block))
  return { ...finding, faults: [...new Set([...finding.faults, ...faults])], doubt: undefined }
}
