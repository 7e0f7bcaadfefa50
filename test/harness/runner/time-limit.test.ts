import { expect, it } from 'vitest'
import { formatDuration } from '../../../base/duration.ts'
import { replayLimitOf, timeLimitOf } from '../../../harness/runner/time-limit.ts'
import { parseScenario } from '../../../harness/scenario/load.ts'

const HOUR_MS = 3_600_000

it.each([
  ['steps: [wait: 3h]', 'sim', HOUR_MS / 6],
  ['steps: [heal]', 'process', HOUR_MS],
  ['steps: [wait: 3h, wait: 1h]', 'process', 5 * HOUR_MS],
  ['network: { blockTime: 2s }\nsteps: [wait: { blocks: 3600 }]', 'docker', 3 * HOUR_MS],
  ['network: { transitions: [{ block: 5, blockTime: 4s }] }\nsteps: [wait: { blocks: 900 }]', 'docker', 2 * HOUR_MS],
  ['network: { emptyBlockPeriod: 1m }\nsteps: [wait: { blocks: 120 }]', 'docker', 3 * HOUR_MS],
  ['steps: [repeat: { times: 4, steps: [parallel: [wait: 30m, heal]] }]', 'docker', 3 * HOUR_MS],
  ['steps: [expect: { converged: true, within: 3h }, wait: { blocks: 7200, within: 1h }]', 'process', 6 * HOUR_MS],
  ['steps: [wait: 300d]', 'process', 7 * 24 * HOUR_MS],
  ['timeLimit: 2h\nsteps: [wait: 3h]', 'process', 2 * HOUR_MS],
])('gives %j on %s its time', (text, runtime, limitMs) => {
  expect(formatDuration(timeLimitOf(parseScenario(text, {}), runtime))).toBe(formatDuration(limitMs))
})

it('counts a block as long as its genesis says', () => {
  const scenario = parseScenario('steps: [wait: { blocks: 360 }]', {})
  const genesis = { qbft: { blockPeriodSeconds: 5, transitions: [{ block: 9, blockPeriodSeconds: 20 }] } }
  expect(timeLimitOf({ ...scenario, network: { ...scenario.network, genesis } }, 'process')).toBe(3 * HOUR_MS)
})

it.each([
  ['steps: [heal]', [{ name: 'agreement' }], 4 * HOUR_MS],
  ['steps: [heal]', [], HOUR_MS / 6],
  ['timeLimit: 2h\nsteps: [heal]', [{ name: 'agreement' }], 2 * HOUR_MS],
])('gives the replay of %j, which took an hour and had the checks %j, its time', (text, checks, limitMs) => {
  expect(replayLimitOf(parseScenario(text, {}), { runtime: 'sim', wallMs: HOUR_MS, checks })).toBe(limitMs)
})
