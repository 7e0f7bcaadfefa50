import fc from 'fast-check'
import { describe, expect, it } from 'vitest'
import { formatDuration } from '../../../base/duration.ts'
import { address, amount, anyNumber, count, duration, hexData, probability } from '../../../harness/scenario/values.ts'

const SCHEMAS = { address, amount, anyNumber, count, duration, hexData, probability }

it.each([
  ['duration', '500ms', 500],
  ['duration', '0.5s', 500],
  ['duration', '1.001 s', 1001],
  ['duration', '2 min', 120_000],
  ['duration', '30m', 1_800_000],
  ['duration', '1H', 3_600_000],
  ['duration', '1m30s', 90_000],
  ['duration', '0s', 0],
  ['amount', '1 ether', 10n ** 18n],
  ['amount', '1.000000000000000001 ETH', 10n ** 18n + 1n],
  ['amount', '2.5gwei', 2_500_000_000n],
  ['amount', '0xde', 222n],
  ['anyNumber', '0x10', 16],
  ['anyNumber', '1_000', 1000],
  ['anyNumber', -0.25, -0.25],
  ['amount', '1e18', 10n ** 18n],
  ['amount', '123456789012345678901234567890', 123456789012345678901234567890n],
  ['amount', 0, 0n],
  ['amount', 7n, 7n],
  ['count', 3, 3],
  ['count', '0x10', 16],
  ['count', '30_000_000', 30_000_000],
  ['probability', 0.25, 0.25],
  ['probability', 1e-7, 1e-7],
  ['probability', '25%', 0.25],
  ['probability', 1, 1],
  ['address', `0x${'Ab'.repeat(20)}`, `0x${'ab'.repeat(20)}`],
  ['hexData', '0x00FF', '0x00ff'],
  ['hexData', '0x', '0x'],
])('%s reads %s', (name, input, expected) => {
  expect(SCHEMAS[name].parse(input)).toBe(expected)
})

it.each([
  ['duration', 10, '10 has no unit: write 10s or 10ms'],
  ['duration', '5 blocks', 'unknown unit'],
  ['duration', '0.5ms', 'not a whole number of milliseconds'],
  ['duration', '-1s', 'expected a duration'],
  ['duration', '1,5s', 'expected a duration'],
  ['duration', '1m30', 'expected a duration'],
  ['duration', '', 'expected a duration'],
  ['duration', '366d', 'limit of 365 days'],
  ['duration', [], 'expected a duration such as 500ms, 10s or 2m, found an empty list'],
  ['amount', 0.5, 'expected an amount'],
  ['amount', -1, 'expected an amount'],
  ['amount', 'ether', 'expected an amount'],
  ['amount', '1,000 gwei', 'expected an amount'],
  ['amount', `0x1${'0'.repeat(64)}`, '256 bits'],
  ['count', 0, 'expected a whole number of 1 or more, found 0'],
  ['count', 1.5, 'expected a whole number'],
  ['count', '9007199254740992', 'above the limit'],
  ['count', true, 'found true'],
  ['probability', 25, 'expected a probability'],
  ['probability', -0.1, 'expected a probability'],
  ['address', '0x1234', 'has 4 hex digits: an address has 40'],
  ['address', 'v0', 'expected an address'],
  ['hexData', '0x123', 'odd number'],
  ['hexData', 1234, 'expected hex data'],
])('%s refuses %j', (name, input, message) => {
  expect(SCHEMAS[name].safeParse(input).error.issues).toMatchObject([{ message: expect.stringContaining(message) }])
})

describe('duration', () => {
  it('reads whatever a report prints', () => {
    const roundTrip = (ms) => duration.parse(formatDuration(ms)) === ms
    fc.assert(fc.property(fc.integer({ min: 0, max: 1e9 }), roundTrip), { seed: 1, numRuns: 500 })
  })
})
