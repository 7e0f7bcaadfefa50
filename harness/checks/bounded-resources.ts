import { defineCheck } from './check.ts'

export const boundedResources = defineCheck({
  name: 'bounded-resources',
  summary: 'PLACEHOLDER',
  unit: 'things',
  judge: (_history, findings) => findings.notApplicable('PLACEHOLDER'),
})
