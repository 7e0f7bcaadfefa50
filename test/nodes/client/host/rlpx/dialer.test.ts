import { afterEach, beforeEach, expect, test, vi } from 'vitest'
import { Dialer } from '../../../../../nodes/client/host/rlpx/dialer.ts'

beforeEach(() => void vi.useFakeTimers())
afterEach(() => void vi.useRealTimers())

function startDialer() {
  const attempts = []
  const dialer = new Dialer(() => {
    attempts.push({ hasSentHello: false, close: vi.fn(() => dialer.attemptEnded()) })
    return attempts.at(-1)
  })
  return { dialer, attempts }
}

function nextDelayMs() {
  const beforeMs = performance.now()
  vi.advanceTimersToNextTimer()
  return performance.now() - beforeMs
}

test('dials at once, and backs off to at most a second, until a connection has lasted', () => {
  const { dialer, attempts } = startDialer()
  const delaysMs = Array.from({ length: 20 }, () => {
    dialer.attemptEnded()
    return nextDelayMs()
  })
  expect(attempts).toHaveLength(21)
  expect(delaysMs[0]).toBeLessThanOrEqual(50)
  expect(delaysMs.slice(5).every((delayMs) => delayMs >= 500 && delayMs <= 1000)).toBe(true)

  const delayAfter = (connectedMs) => {
    dialer.connected()
    vi.advanceTimersByTime(connectedMs)
    dialer.disconnected()
    return nextDelayMs()
  }
  expect(delayAfter(100)).toBeGreaterThanOrEqual(500)
  expect(delayAfter(5000)).toBeLessThanOrEqual(50)
})

test.each([
  [false, 1],
  [true, 0],
])('when the peer connects, a dial that has sent Hello (%s) is closed %i times', (hasSentHello, times) => {
  const { dialer, attempts } = startDialer()
  attempts[0].hasSentHello = hasSentHello
  dialer.connected()
  expect(attempts[0].close).toHaveBeenCalledTimes(times)
  expect(vi.getTimerCount()).toBe(0)
})

test.each(['connected', 'stop'])('%s cancels the next dial', (call) => {
  const { dialer } = startDialer()
  dialer.attemptEnded()
  expect(vi.getTimerCount()).toBe(1)
  dialer[call]()
  expect(vi.getTimerCount()).toBe(0)
})
