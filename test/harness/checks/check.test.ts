import { expect, it } from 'vitest'
import { runCheck } from '../../../harness/checks/check.ts'
import { History } from '../../../harness/history/history.ts'

it.each(['', undefined])('is no pass if a check has a doubt, and gives %j as its reason', async (reason) => {
  const judge = (_history, findings) => {
    findings.examine()
    findings.inconclusive(reason)
  }
  expect(await runCheck({ name: 'terse', unit: 'things', judge }, new History())).toMatchObject({
    verdict: 'inconclusive',
    reason: 'the check gave no reason',
  })
})
