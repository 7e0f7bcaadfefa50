import { defineCheck } from './check.ts'

export const cacheGuard = defineCheck({
  name: 'cache-guard',
  summary: 'PLACEHOLDER',
  unit: 'things',
  judge: (_history, findings) => findings.notApplicable('PLACEHOLDER'),
})
