import type { Hex } from '../../base/hex.ts'
import type { History } from '../history/history.ts'
import type { RpcHeader } from '../history/rpc-objects.ts'
import { headerFromRpc } from '../verify/header-fields.ts'
import { readQbftHeader, signersOf } from '../verify/qbft-header.ts'
import {
  coinbaseFaults,
  constantFaults,
  hashFaults,
  linkFaults,
  sealFaults,
  timestampFaults,
  turnFaults,
} from '../verify/qbft-rules.ts'
import { qbftSettingsAt } from '../verify/qbft-schedule.ts'
import { MalformedError, orMalformed } from '../verify/rlp-reader.ts'
import { named, reportFaults, sightingOf } from './block-report.ts'
import { defineCheck, NOT_QBFT } from './check.ts'
import { validatorSets } from './expected-validators.ts'

/** Each node's own copy of each header proves that a quorum of the right validators committed it. */
export const seals = defineCheck({
  name: 'seals',
  summary:
    "Each committed header follows its parent, comes from its round's proposer, and has a quorum of valid seals.",
  unit: 'headers',
  async judge(history, findings) {
    if (!history.genesis.qbft) return findings.notApplicable(NOT_QBFT)
    const setAfter = await validatorSets(history)

    for (const entry of history.all('block'))
      if (Number(entry.block.number) === 0)
        reportFaults(findings, sightingOf(entry), headerFaults(history, entry.block))

    // Nodes that hold the same copy of a header share one judgement.
    const judged = new Map<string, string[]>()
    for (const commit of history.all('commit')) {
      const header = history.headerOf(commit)
      if (!header) {
        findings.inconclusive(`${named(commit)} was not recorded`)
        continue
      }
      const set = setAfter(header.parentHash)
      if ('unknown' in set)
        findings.inconclusive(`the validators of block ${commit.number} are unknown: ${set.unknown}`)
      else findings.examine()

      const copy = commit.hash + JSON.stringify(commit.differs)
      const faults = judged.get(copy) ?? headerFaults(history, header, 'unknown' in set ? undefined : set.validators)
      judged.set(copy, faults)
      const misplaced = Number(header.number) === commit.number ? [] : [`has the number ${Number(header.number)}`]
      reportFaults(findings, commit, [...misplaced, ...faults])
    }
  },
})

function headerFaults(history: History, served: RpcHeader, validators?: Hex[]): string[] {
  const header = orMalformed(() => readQbftHeader(headerFromRpc(served)))
  if (header instanceof MalformedError) return [`is not a QBFT header: ${header.message}`]
  const faults = hashFaults(header, served.hash)
  if (header.number === 0) return faults
  faults.push(...constantFaults(header))

  const parent = history.block(header.parentHash)?.block
  if (!parent) return faults
  const { blockPeriodMs } = qbftSettingsAt(history.genesis, header.number)
  faults.push(
    ...linkFaults(header, { number: Number(parent.number) }),
    ...timestampFaults(header, BigInt(parent.timestamp), blockPeriodMs),
  )
  if (!validators) return faults

  const nameOf = (address: Hex) => history.nameOf(address)
  return [
    ...faults,
    ...sealFaults(signersOf(header), validators, nameOf),
    ...coinbaseFaults(header, validators, nameOf),
    ...turnFaults(header, parent.miner, validators, nameOf),
  ]
}
