import { shortHex } from '../../base/hex.ts'
import { defineCheck } from './check.ts'
import { expectedValidators } from './expected-validators.ts'
import { claimsOf, excuseForFork, forksOf } from './forks.ts'
import { abandonedLocks } from './locked-blocks.ts'
import { judgePosAgreement } from './pos-agreement.ts'

export const agreement = defineCheck({
  name: 'agreement',
  summary:
    'No two nodes commit different blocks at a height, no node changes its mind, and none prepares another block than a quorum has sent commits for. Under proof of stake: none finalize different branches, and all end on one.',
  unit: 'commits',
  async judge(history, findings) {
    if (history.beacon) return judgePosAgreement(history, history.beacon, findings)
    const claims = claimsOf(history)
    findings.examine(claims.length)
    const excuse = await excuseForFork(history)
    if (excuse && !findings.expectsViolation) return findings.inconclusive(excuse)
    for (const [first, { node, number, hash, atMs }] of forksOf(claims))
      findings.violation(
        `${node} committed ${shortHex(hash)} as block ${number}, where ${first.node} had committed ${shortHex(first.hash)}`,
        { node, block: number, atMs },
      )
    for (const { message, ...where } of abandonedLocks(history, await expectedValidators(history)))
      findings.violation(message, where)
  },
})
