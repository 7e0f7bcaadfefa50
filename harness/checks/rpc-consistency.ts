import { defineCheck } from './check.ts'

export const rpcConsistency = defineCheck({
  name: 'rpc-consistency',
  summary: 'PLACEHOLDER',
  unit: 'things',
  judge: (_history, findings) => findings.notApplicable('PLACEHOLDER'),
})
