import { NOT_QBFT } from '../../checks/check.ts'
import { readExtraData } from '../../verify/qbft-header.ts'
import { listDifference } from '../../verify/qbft-rules.ts'
import { MalformedError, orMalformed } from '../../verify/rlp-reader.ts'
import { report } from './copy-report.ts'
import type { RemoteCheck } from './remote-check.ts'

export const validatorSet: RemoteCheck = {
  name: 'validator-set',
  summary: 'A node names the validators that the header lists.',
  unit: 'validator sets',
  start({ consensus }, findings) {
    findings.notApplicable(
      consensus === 'qbft' ? 'no endpoint serves the qbft methods, or a contract chooses the validators' : NOT_QBFT,
    )
    return {
      see(entry) {
        if (entry.type !== 'copy' || !entry.validators?.own) return
        const extra = orMalformed(() => readExtraData(entry.block.extraData))
        // That is for `seals` to report.
        if (extra instanceof MalformedError) return
        findings.examine()
        const difference = listDifference(entry.validators.own, extra.validators, (address) => address)
        if (difference)
          report(findings, entry, [`gets an answer from qbft_getValidatorsByBlockHash that ${difference}`])
      },
    }
  },
}
