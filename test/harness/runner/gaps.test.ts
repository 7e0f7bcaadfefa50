import { expect, it } from 'vitest'
import { History } from '../../../harness/history/history.ts'
import { allowForGaps, recordGaps } from '../../../harness/runner/gaps.ts'

it('records a beat that comes far too late, and no other', async () => {
  const beatsMs = [1000, 3500, 60_000, 1002]
  const ended = new AbortController()
  const facts = []
  let nowMs = 0
  async function sleep() {
    nowMs += beatsMs.shift()
    if (beatsMs.length === 0) ended.abort()
  }
  await recordGaps({ nowMs: () => nowMs, sleep, record: (fact) => facts.push(fact) }, ended.signal)
  expect(facts).toEqual([{ type: 'gap', durationMs: 60_000 }])
})

it.each([
  ['before the step', 9000, 'fail'],
  ['during the step', 18_000, 'inconclusive'],
  ['across its deadline', 20_001, 'inconclusive'],
  ['after it', 26_000, 'fail'],
])('a step that fails with a gap %s', (_, atMs, verdict) => {
  const history = new History([
    { type: 'step', phase: 'began', text: 'wait', atMs: 10_000 },
    { type: 'gap', durationMs: 5000, atMs },
  ])
  expect(allowForGaps({ verdict: 'fail', step: 'wait', atMs: 20_000 }, history).verdict).toBe(verdict)
})
