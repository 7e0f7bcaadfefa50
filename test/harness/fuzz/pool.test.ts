import { expect, it } from 'vitest'
import { Pool } from '../../../harness/fuzz/pool.ts'

const caseWith = (seed) => ({ name: 'a case', seed, network: {}, steps: [] })
const never = new AbortController().signal

/** Answers a job when told to, or when it is ended. */
function lane(waiting) {
  let end
  return {
    run: ({ seed }) =>
      new Promise((resolve) => {
        end = () => resolve({ result: { seed } })
        waiting(seed, end)
      }),
    end: async () => end(),
  }
}

it('gives the first finding in the order of the cases, whichever ends first', async () => {
  const ends = new Map()
  const waiting = (seed, end) => ends.set(seed, end).size === 2 && [2, 1].map((each) => ends.get(each)())
  const pool = new Pool([lane(waiting), lane(waiting)])
  expect(await pool.first({ cases: [1, 2, 3].map(caseWith), judge: ({ seed }) => seed }, never)).toBe(1)
  expect([...ends.keys()]).toEqual([1, 2])
})

it('ends a case that hangs, as inconclusive', async () => {
  const pool = new Pool([lane(() => {})], {}, 1)
  const result = await pool.first({ cases: [caseWith(1)], judge: (_data, end) => end.result }, never)
  expect(result).toMatchObject({ verdict: 'inconclusive', problems: [{ message: 'the run did not end within 1ms' }] })
})

it('asks a run to give up before it ends its thread, and does not judge it', async () => {
  const calls = []
  const timeUp = new AbortController()
  let giveUp
  const busy = {
    run: () =>
      new Promise((resolve) => {
        giveUp = resolve
        timeUp.abort()
      }),
    abort() {
      calls.push('abort')
      giveUp({})
    },
    end: async () => calls.push('end'),
  }
  expect(await new Pool([busy]).first({ cases: [caseWith(1)], judge: () => 'found' }, timeUp.signal)).toBeUndefined()
  expect(calls).toEqual(['abort', 'end'])
})
