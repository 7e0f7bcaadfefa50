import { rpcExposure as inRuns, judgeExposure } from '../../checks/rpc-exposure.ts'
import type { RemoteCheck } from './remote-check.ts'

export const rpcExposure: RemoteCheck = {
  name: inRuns.name,
  summary: inRuns.summary,
  unit: inRuns.unit,
  start(_, findings) {
    findings.notApplicable('it runs with --public or --engine')
    return { see: (entry) => judgeExposure(entry, findings) }
  },
}
