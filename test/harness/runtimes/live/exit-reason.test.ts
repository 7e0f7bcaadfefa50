import { expect, test } from 'vitest'
import { exitReason, isUncleanStop } from '../../../../harness/runtimes/live/exit-reason.ts'

test.each([
  [0, null, false],
  [143, null, false],
  [null, 'SIGTERM', false],
  [1, null, true],
  [10, null, true],
  [null, 'SIGSEGV', true],
])('a stop that ends with status %s and signal %s has unclean: %s', (code, signal, isUnclean) => {
  expect(isUncleanStop(exitReason({ code, signal }))).toBe(isUnclean)
})
