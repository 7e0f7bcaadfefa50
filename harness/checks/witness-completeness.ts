import type { Hex } from '../../base/hex.ts'
import { canonicalChain } from '../history/canonical-chain.ts'
import type { EntryOf } from '../history/entries.ts'
import type { History } from '../history/history.ts'
import { outcomeFaults } from '../verify/field-faults.ts'
import { type Reexecution, reexecute } from '../verify/reexecution.ts'
import { MalformedError } from '../verify/rlp-reader.ts'
import type { WitnessVerification } from '../verify/verify-witness.ts'
import { named, refusalOf, reportFaults, sightingOf } from './block-report.ts'
import { defineCheck, type Findings } from './check.ts'

/** Whoever has only a block and the witness that a node serves for it can execute that block. */
export const witnessCompleteness = defineCheck({
  name: 'witness-completeness',
  summary: 'Each block, abandoned ones too, executes from its witness alone and gives the roots in its header.',
  unit: 'witnesses',
  async judge(history, findings) {
    const others = history.all('witness').flatMap(({ node, hash, witness, atMs }) => {
      const entry = history.block(hash)
      return entry ? [{ ...entry, node, witness, atMs }] : []
    })
    const entries = [...history.all('block').filter(({ block }) => Number(block.number) > 0), ...others]
    for (const entry of entries) {
      const refusal = entry.witness === undefined && refusalOf(history, sightingOf(entry), /executionWitness/)
      if (refusal) findings.inconclusive(refusal)
    }
    if (entries.length === 0) return
    const served = entries.filter((entry) => entry.witness !== undefined)
    if (served.length === 0) return findings.notApplicable('no node serves debug_executionWitness')
    // It brings the EVM library with it, which listing the checks must not wait for.
    const { verifyWitness } = await import('../verify/verify-witness.ts')

    for (const entry of served) {
      findings.examine()
      try {
        const result = await verifyWitness({ block: entry.block, witness: entry.witness, genesis: history.genesis })
        if (result.verdict === 'fail') await judgeFailure(history, findings, entry, result)
      } catch (error) {
        if (!(error instanceof MalformedError)) throw error
        reportFaults(findings, sightingOf(entry), [`has a malformed witness: ${error.message}`])
      }
    }
    const canonical = new Set(canonicalChain(history).map(({ block }) => block))
    findings.figure({
      name: 'abandoned blocks',
      value: new Set(served.flatMap(({ block }) => (canonical.has(block) ? [] : block))).size,
    })
    const clients = served.flatMap(({ node }) => history.clientOf(node)?.name ?? [])
    for (const name of new Set(clients))
      findings.figure({ name: `from ${name}`, value: clients.filter((each) => each === name).length })
  },
})

/** A wrong block, or one on a wrong state, can fail with any witness. Then the witness is not what is to blame. */
async function judgeFailure(
  history: History,
  findings: Findings,
  entry: EntryOf<'block'>,
  result: Extract<WitnessVerification, { verdict: 'fail' }>,
): Promise<void> {
  const sighting = sightingOf(entry)
  const oracle = await reexecute(history)
  const wrong = [entry.block.hash, entry.block.parentHash].map((hash) => wrongnessOf(history, oracle, hash))
  const excuse = wrong.find((reason) => reason !== undefined)
  if (excuse)
    findings.inconclusive(
      `${entry.node}'s witness of block ${sighting.number} cannot be judged, since ${excuse}: see state-root`,
    )
  else if (result.cause === 'incomplete') reportFaults(findings, sighting, result.faults)
  else {
    const [first, ...others] = result.faults
    reportFaults(findings, sighting, [`is wrong by its own witness, which lacks nothing: it ${first}`, ...others])
  }
}

/** Going by the full state. Undefined too if the oracle does not have that. */
function wrongnessOf(history: History, oracle: Reexecution, hash: Hex): string | undefined {
  const outcome = oracle.outcome(hash)
  const block = history.block(hash)?.block
  if (!block || outcome.kind === 'unknown') return undefined
  const [fault] = outcomeFaults(history.genesis, block, outcome)
  return fault && `${named({ number: Number(block.number), hash })} ${fault}`
}
