import { defineCheck } from './check.ts'

export const witnessCompleteness = defineCheck({
  name: 'witness-completeness',
  summary: 'PLACEHOLDER',
  unit: 'things',
  judge: (_history, findings) => findings.notApplicable('PLACEHOLDER'),
})
