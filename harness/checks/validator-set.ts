import { type Hex, lowerHex } from '../../base/hex.ts'
import type { EntryOf } from '../history/entries.ts'
import type { History } from '../history/history.ts'
import { readExtraData } from '../verify/qbft-header.ts'
import { contractModeFaults, listDifference, listFaults } from '../verify/qbft-rules.ts'
import { qbftSettingsAt } from '../verify/qbft-schedule.ts'
import { reexecute } from '../verify/reexecution.ts'
import { MalformedError, orMalformed } from '../verify/rlp-reader.ts'
import { refusalOf, reportFaults } from './block-report.ts'
import { defineCheck, type Findings, NOT_QBFT } from './check.ts'
import { contractSet, type ExpectedSet, validatorSets } from './expected-validators.ts'

/** The validators change only as the votes, the transitions or the contract say, and every node knows who they are. */
export const validatorSet = defineCheck({
  name: 'validator-set',
  summary: 'Headers and nodes name the validators that the votes, the transitions or the contract give.',
  unit: 'validator sets',
  async judge(history, findings) {
    if (!history.genesis.qbft) return findings.notApplicable(NOT_QBFT)
    const setAfter = await validatorSets(history)
    const nameOf = (address: Hex) => history.nameOf(address)

    for (const commit of history.all('commit')) {
      const header = history.headerOf(commit)
      const sealers = setAfter(header?.parentHash ?? commit.hash)
      if ('unknown' in sealers) reportUnknown(findings, commit, sealers)
      if ('unknown' in sealers || !header) continue
      findings.examine()
      const extra = orMalformed(() => readExtraData(header.extraData))
      const { contract } = qbftSettingsAt(history.genesis, commit.number)
      if (extra instanceof MalformedError) reportFaults(findings, commit, [`has no validator list: ${extra.message}`])
      else
        reportFaults(
          findings,
          commit,
          contract ? contractModeFaults(extra) : listFaults(extra, sealers.validators, nameOf),
        )

      if (commit.validators) {
        const answers = contract ? await contractAnswers(history, commit, contract, setAfter(commit.hash)) : [sealers]
        judgeAnswer(history, findings, commit, commit.validators.map(lowerHex), answers)
      } else if (commit.validators === null) {
        reportFaults(findings, commit, ['is unknown to qbft_getValidatorsByBlockHash, which answers null'])
      } else {
        const refusal = refusalOf(history, commit, /^qbft_getValidators/)
        if (refusal) findings.inconclusive(refusal)
      }
    }
  },
})

/**
 * In contract mode the RPC reads the state after the block, so it gives the set of the next one. Where a transition
 * then leaves the contract, Besu still asks that contract, and the true next set is as good an answer.
 */
async function contractAnswers(history: History, commit: EntryOf<'commit'>, contract: Hex, next: ExpectedSet) {
  if (qbftSettingsAt(history.genesis, commit.number + 1).contract === contract) return [next]
  return [await contractSet(await reexecute(history), commit.hash, contract), next]
}

function judgeAnswer(
  history: History,
  findings: Findings,
  commit: EntryOf<'commit'>,
  answer: Hex[],
  rightAnswers: ExpectedSet[],
): void {
  const differences = rightAnswers.flatMap((set) =>
    'unknown' in set ? [] : [listDifference(answer, set.validators, (address) => history.nameOf(address))],
  )
  if (differences.includes(undefined)) return
  const unknown = rightAnswers.find((set) => 'unknown' in set)
  if (unknown) reportUnknown(findings, commit, unknown)
  else reportFaults(findings, commit, [`gets an answer from qbft_getValidatorsByBlockHash that ${differences[0]}`])
}

function reportUnknown(findings: Findings, commit: EntryOf<'commit'>, { unknown }: { unknown: string }): void {
  findings.inconclusive(`the validators of block ${commit.number} are unknown: ${unknown}`)
}
