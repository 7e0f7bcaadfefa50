import { expect, it } from 'vitest'
import { matches } from '../../../harness/steps/rpc-match.ts'

const word = (digits) => `0x${digits.padStart(64, '0')}`

it.each([
  ['0x539', '0x0539'],
  ['0x539', '0X539'],
  ['0x539', '1_337'],
  ['0xd3c21bcecceda1000000', 1e24],
  ['0xd3c21bcecceda1000000', '1000000000000000000000000'],
  ['0xde0b6b3a7640000', '1 ether'],
  [word('2a'), '0x2a'],
  [word('2a'), 42],
  ['1337', 1337],
  [5, '0x5'],
  ['0xAB', '0xab'],
  [{ gasUsed: '0x0', more: 1 }, { GasUsed: 0 }],
  [{ a: 1, A: 2 }, { A: 2 }],
])('%j is %j', (actual, expected) => {
  expect(matches(actual, expected)).toBe(true)
})

it.each([
  ['0x539', '0x53a'],
  ['0x0060fe', '0x60fe'],
  ['0x', 0],
  ['0x0', '0x'],
  ['0x0', ''],
  ['0x0', null],
  ['0x0', false],
  ['0x1', 1.5],
  ['0xd3c21bcecceda1000001', 1e24],
  ['0xde0b6b3a7640000', '1 gwei'],
  ['chainquake', 'Chainquake'],
  [true, 1],
  [null, 0],
  [{}, { gasUsed: 0 }],
  [{ a: 1, A: 2 }, { A: 1 }],
])('%j is not %j', (actual, expected) => {
  expect(matches(actual, expected)).toBe(false)
})
