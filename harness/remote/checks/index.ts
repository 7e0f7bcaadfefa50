import type { CheckResult } from '../../../reports/report.ts'
import { openFindings, skipped } from '../../checks/check.ts'
import { CHECKS } from '../../checks/index.ts'
import type { Entry } from '../../history/entries.ts'
import { agreement } from './agreement.ts'
import { finality } from './finality.ts'
import { liveness } from './liveness.ts'
import type { RemoteCheck, Scope } from './remote-check.ts'
import { rpcConsistency } from './rpc-consistency.ts'
import { rpcExposure } from './rpc-exposure.ts'
import { seals } from './seals.ts'
import { stateRoot } from './state-root.ts'
import { validatorSet } from './validator-set.ts'
import { witnessCompleteness } from './witness-completeness.ts'

const REMOTE_CHECKS: RemoteCheck[] = [
  agreement,
  stateRoot,
  seals,
  validatorSet,
  liveness,
  finality,
  witnessCompleteness,
  rpcConsistency,
  rpcExposure,
]

const NOT_REMOTE = 'it needs a network that chainquake runs itself'

/** All the checks of one running network. */
export function startRemoteChecks(scope: Scope) {
  const running = REMOTE_CHECKS.map((check) => {
    const sheet = openFindings(check)
    return { check, sheet, judge: check.start(scope, sheet.findings) }
  })
  return {
    async see(entry: Entry): Promise<void> {
      for (const { sheet, judge } of running) await sheet.guard(() => judge.see(entry))
    },
    violations: () =>
      running.flatMap(({ check, sheet }) =>
        sheet.result().violations.map((violation) => ({ check: check.name, violation })),
      ),
    async end(): Promise<CheckResult[]> {
      for (const { sheet, judge } of running) await sheet.guard(() => judge.end?.())
      return CHECKS.map(({ name, unit }): CheckResult => {
        const found = running.find(({ check }) => check.name === name)
        if (!found) return skipped({ name, unit }, NOT_REMOTE)
        const result = found.sheet.result()
        return result.verdict === 'pass' || result.verdict === 'skipped'
          ? result
          : { ...result, summary: found.check.summary }
      })
    },
  }
}
