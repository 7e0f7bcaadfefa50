import type { Problem } from '../../reports/report.ts'

export const INTERRUPTED: Problem = {
  verdict: 'inconclusive',
  message: 'the run was interrupted before this scenario ended',
}
