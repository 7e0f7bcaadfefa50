import { expect, test } from 'vitest'
import { createForkSchedule } from '../../../../nodes/client/p2p/fork-id.ts'

const MAINNET = '0xd4e56740f876aef8c010b86a40d5f56745a118d0906a34e69aec8c0db1cb8fa3'
const TIME = 1_668_000_000n

/** The examples of EIP-6122, which extend those of EIP-2124: mainnet, with two forks of its own invention. */
const ERAS = [
  [0, '0xfc64ec04'],
  [1_150_000, '0x97c2c34c'],
  [1_920_000, '0x91d1f948'],
  [2_463_000, '0x7a64da13'],
  [2_675_000, '0x3edd5b10'],
  [4_370_000, '0xa00bc324'],
  [7_280_000, '0x668db0af'],
  [9_069_000, '0x879d6e30'],
  [9_200_000, '0xe029e991'],
  [12_244_000, '0x0eb440f6'],
  [12_965_000, '0xb715077d'],
  [13_773_000, '0x20c327fc'],
  [15_050_000, '0xf0afd0e3'],
  [18_000_000, '0x4fb8a872'],
]
const forks = [...ERAS.map(([block]) => ({ block })), { block: 7_280_000 }, { timestamp: TIME }]
const schedule = createForkSchedule(MAINNET, { forks, header: { timestamp: 0n } })

test('gives the published id for the first and last block of each era', () => {
  for (const [index, [first, hash]] of ERAS.entries()) {
    const end = ERAS[index + 1]?.[0]
    for (const number of [first, (end ?? 20_000_001) - 1])
      expect(schedule.idAt({ number, timestamp: 0n })).toEqual({ hash, next: BigInt(end ?? TIME) })
  }
  expect(schedule.idAt({ number: 20_000_000, timestamp: TIME })).toEqual({ hash: '0xc1fdf181', next: 0n })
})

test('a time at or before the genesis is no fork', () => {
  const early = createForkSchedule(MAINNET, { forks: [{ timestamp: 5n }], header: { timestamp: 5n } })
  expect(early.idAt({ number: 1, timestamp: 9n })).toEqual({ hash: '0xfc64ec04', next: 0n })
})

test.each([
  [20_000_000, TIME + 1n, '0xc1fdf181', 0n, undefined],
  [20_000_000, TIME + 1n, '0xc1fdf181', 2n ** 64n - 1n, undefined],
  [7_279_999, TIME - 1n, '0xa00bc324', 0n, undefined],
  [7_279_999, TIME - 1n, '0xa00bc324', 7_280_000n, undefined],
  [7_279_999, TIME - 1n, '0xa00bc324', 2n ** 64n - 1n, undefined],
  [20_000_000, TIME, '0xa00bc324', 7_280_000n, undefined],
  [20_000_000, TIME + 1n, '0x3edd5b10', 4_370_000n, undefined],
  [7_279_999, TIME - 1n, '0x668db0af', 0n, undefined],
  [4_369_999, TIME - 1n, '0xa00bc324', 0n, undefined],
  [20_000_000, TIME + 1n, '0xa00bc324', 0n, 'does not know of the fork at 7280000'],
  [20_000_000, TIME + 1n, '0x5cddc0e1', 0n, 'not of this chain'],
  [20_000_000, TIME + 1n, '0xafec6b27', 0n, 'not of this chain'],
  [88_888_888, TIME + 1n, '0xf0afd0e3', 88_888_888n, 'does not know'],
  [20_000_000, TIME + 1n, '0xa00bc324', 7_279_999n, 'does not know'],
  // Not among the examples: the same past, and a next fork that is behind us.
  [7_279_999, TIME - 1n, '0xa00bc324', 7_279_999n, 'passed without one'],
  [20_000_000, TIME + 5n, '0xc1fdf181', TIME + 5n, 'passed without one'],
])('at block %s and time %s, a peer with %s and next %s: %s', (number, timestamp, hash, next, conflict) => {
  expect(schedule.conflict({ number, timestamp }, { hash, next })).toEqual(
    conflict && expect.stringContaining(conflict),
  )
})
