import type { Hex } from '../../base/hex.ts'
import type { EntryOf } from '../history/entries.ts'
import { type Reexecution, reexecute } from '../verify/reexecution.ts'
import { refusalOf, reportFaults, sightingOf } from './block-report.ts'
import { defineCheck } from './check.ts'
import { balanceSumChanges } from './served-balances.ts'

/**
 * No block makes or loses ether by accident. This adds up the balances that the nodes serve, so it holds even against
 * a fault in the EVM that the client and the oracle share.
 */
export const valueConservation = defineCheck({
  name: 'value-conservation',
  summary: 'Balances change in total only by rewards, withdrawals and burnt fees.',
  unit: 'blocks',
  async judge(history, findings) {
    const entries = history
      .all('block')
      .filter(({ block }) => Number(block.number) > 0)
      .map((entry) => history.withBalances(entry))
    for (const entry of entries) {
      const refusal = !entry.balances && refusalOf(history, sightingOf(entry), /Balance|Account/)
      if (refusal) findings.inconclusive(refusal)
    }
    if (entries.length === 0) return
    const served = entries.filter((entry) => entry.balances)
    if (served.length === 0) return findings.notApplicable('no node serves the balances that a block changed')
    const oracle = await reexecute(history)
    const changes = balanceSumChanges(history, (entry) => balancesAfter(history.withBalances(entry), oracle))
    // It brings the EVM library with it, which listing the checks must not wait for.
    const { supplyChangeOf } = await import('../verify/fees.ts')

    for (const entry of served) {
      const sighting = sightingOf(entry)
      const change = changes.get(entry.block.hash)
      if (change === undefined) {
        findings.inconclusive(`the balances before block ${sighting.number} are unknown`)
        continue
      }
      const outcome = oracle.outcome(entry.block.hash)
      const receipts = entry.receipts ?? (outcome.kind === 'executed' ? outcome.receipts : [])
      const { issued, burnt } = supplyChangeOf(history.genesis, entry.block, receipts)
      if (outcome.kind !== 'executed' && change < issued - burnt && entry.block.transactions.length > 0) {
        findings.inconclusive(`block ${sighting.number} loses ether, perhaps by SELFDESTRUCT: ${outcome.reason}`)
        continue
      }
      findings.examine()
      const destroyed = outcome.kind === 'executed' ? outcome.destroyedWei : 0n
      const surplus = change - (issued - burnt - destroyed)
      if (surplus === 0n) continue
      const effect = surplus > 0n ? `makes ${surplus} wei out of nothing` : `loses ${-surplus} wei`
      const destruction = destroyed > 0n ? `, and SELFDESTRUCT destroys ${destroyed}` : ''
      reportFaults(findings, sighting, [
        `${effect}: balances change by ${change} in total, where it issues ${issued} and burns ${burnt}${destruction}`,
      ])
    }
  },
})

/** The oracle stands in for a block served without balances, so that those after it can still be judged. */
function balancesAfter({ block, balances }: EntryOf<'block'>, oracle: Reexecution): Map<Hex, bigint> | undefined {
  if (balances) return new Map(Object.entries(balances).map(([address, wei]) => [address as Hex, BigInt(wei)]))
  const outcome = oracle.outcome(block.hash)
  if (outcome.kind !== 'executed') return undefined
  return new Map([...outcome.balances].map(([address, { after }]) => [address, after]))
}
