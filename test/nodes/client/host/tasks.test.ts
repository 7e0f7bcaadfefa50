import { afterEach, beforeEach, expect, it, vi } from 'vitest'
import { createTasks } from '../../../../nodes/client/host/tasks.ts'

beforeEach(() => void vi.useFakeTimers())
afterEach(() => void vi.useRealTimers())

it('keeps a delay that is too long for one timer, and can cancel it at any point', () => {
  const { clock } = createTasks(expect.unreachable)
  const fired = []
  clock.after(2 ** 33, () => void fired.push('kept'))
  const cancel = clock.after(2 ** 33, () => void fired.push('cancelled'))
  vi.advanceTimersByTime(2 ** 33 - 1)
  expect(fired).toEqual([])
  cancel()
  vi.advanceTimersByTime(1)
  expect(fired).toEqual(['kept'])
})

it('skews the wall clock alone', () => {
  const tasks = createTasks(expect.unreachable)
  const monotonicMs = tasks.clock.monotonicMs()
  tasks.setClockSkew(-5000)
  expect([tasks.clock.wallMs(), tasks.clock.monotonicMs()]).toEqual([Date.now() - 5000, monotonicMs])
})

it('reports a task that throws or rejects', async () => {
  const failures = []
  const tasks = createTasks((error) => failures.push(error.message))
  tasks.spawn(() => {
    throw new Error('threw')
  })
  tasks.clock.after(0, () => Promise.reject(new Error('rejected')))
  await vi.runAllTimersAsync()
  expect(failures).toEqual(['threw', 'rejected'])
})

it('gives no more turns once halted', async () => {
  const tasks = createTasks(expect.unreachable)
  const turns = []
  async function offerTurns(label, before = () => {}) {
    tasks.clock.after(1, () => void turns.push(`timer ${label}`))
    tasks.yield().then(() => turns.push(`yield ${label}`))
    before()
    await vi.runAllTimersAsync()
  }
  await offerTurns('before')
  await offerTurns('after', tasks.halt)
  expect(turns).toEqual(['yield before', 'timer before'])
})
