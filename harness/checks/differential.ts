import { defineCheck } from './check.ts'

export const differential = defineCheck({
  name: 'differential',
  summary: 'PLACEHOLDER',
  unit: 'things',
  judge: (_history, findings) => findings.notApplicable('PLACEHOLDER'),
})
