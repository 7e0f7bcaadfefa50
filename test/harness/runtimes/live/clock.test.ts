import { expect, test } from 'vitest'
import { Clock } from '../../../../harness/runtimes/live/clock.ts'

const sleep = (clock, delayMs) => new Promise((resolve) => clock.after(delayMs, resolve))

test('a timer fires neither early, nor once cancelled, nor at once for a delay of months', async () => {
  const clock = new Clock()
  const fired = []
  clock.after(1, () => fired.push('cancelled'))()
  clock.after(2 ** 32, () => fired.push('months'))
  for (let round = 0; round < 20; round++) {
    const dueMs = clock.nowMs() + 1.9
    await sleep(clock, 1.9)
    expect(clock.nowMs()).toBeGreaterThanOrEqual(dueMs)
  }
  clock.close()
  expect(fired).toEqual([])
})

test('no timer fires after close', async () => {
  const clock = new Clock()
  const fired = []
  clock.after(0, () => fired.push('before'))
  clock.close()
  clock.after(0, () => fired.push('after'))
  await sleep(new Clock(), 10)
  expect(fired).toEqual([])
})
