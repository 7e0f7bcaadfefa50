import { expect, it } from 'vitest'
import { renderJunit } from '../../reports/junit.ts'
import { mergeRuns } from '../../reports/record/merge.ts'
import { elementsOf } from './parsers.ts'
import { campaign, check, failed, report, result, runFolder, violated } from './runs.ts'

function junitOf(content) {
  const elements = elementsOf(renderJunit(mergeRuns([runFolder(content)])))
  return (tag) => elements.filter((element) => element.tag === tag)
}

it('has a case a check, with counts that agree with the cases', () => {
  const checks = [
    violated(),
    check({ name: 'seals', verdict: 'skipped', reason: 'no QBFT' }),
    check({ name: 'finality', verdict: 'inconclusive', reason: 'no data' }),
    check({ name: 'liveness' }),
  ]
  const all = junitOf(report([failed({ checks })]))
  expect(all('testsuites')).toMatchObject([{ tests: '5', failures: '1', errors: '1', time: '0.900' }])
  expect(all('testsuite')).toMatchObject([{ name: 'an outage', tests: '5', skipped: '1' }])
  expect(all('failure')).toMatchObject([
    { message: 'v2 committed another block', parent: { name: 'agreement', classname: 'an outage' } },
  ])
  expect(all('failure')[0].text).toBe('v2 committed another block (at 20.512s)\nchainquake run outage.yaml --seed 7')
  expect(all('error')).toMatchObject([{ message: 'no data', parent: { name: 'finality' } }])
  expect(all('skipped')).toMatchObject([{ message: 'no QBFT' }])
})

it('fails for an unmet step though every check passes', () => {
  const all = junitOf(
    report([result({ verdict: 'fail', problems: [{ verdict: 'fail', message: 'no progress', step: 'expect' }] })]),
  )
  expect(all('failure')).toMatchObject([{ message: 'no progress', parent: { name: 'steps' } }])
})

it('has an error for a missing shard, and for a run that was cut off between scenarios', () => {
  expect(junitOf(report([result()], { shard: { index: 1, count: 2 } }))('error')[0].message).toContain(
    'Shard 2/2 is missing',
  )
  expect(junitOf(report([result()], { verdict: 'inconclusive' }))('error')).toHaveLength(1)
})

it('has a case for a campaign that found nothing', () => {
  const all = junitOf(report([], { campaign: campaign() }))
  expect(all('testsuites')).toMatchObject([{ tests: '1', failures: '0', errors: '0' }])
})

it('keeps scenarios of one name apart', () => {
  expect(junitOf(report([failed(), result()]))('testsuite').map(({ name }) => name)).toEqual([
    'an outage',
    'an outage (2)',
  ])
})
