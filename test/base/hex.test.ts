import fc from 'fast-check'
import { keccak256 } from 'viem'
import { expect, it } from 'vitest'
import { bigIntToBytes, bytesToBigInt, fromHex, toHex } from '../../base/hex.ts'
import { keccakHex } from '../../base/keccak.ts'

it('converts and hashes bytes of any length, on both sides of the short way', () => {
  for (let length = 0; length <= 140; length++) {
    const bytes = Uint8Array.from({ length }, (_, index) => 37 * index + length)
    const digits = Buffer.from(bytes).toString('hex')
    expect([toHex(bytes), keccakHex(bytes)]).toEqual([`0x${digits}`, keccak256(bytes)])
    expect([fromHex(`0x${digits}`), fromHex(`0x${digits.toUpperCase()}`)]).toEqual([bytes, bytes])
  }
})

it('writes an integer without leading zeros, and reads it back', () => {
  const value = fc.integer({ min: 0, max: 600 }).chain((bits) => fc.bigInt(0n, 2n ** BigInt(bits)))
  fc.assert(fc.property(value, (each) => bigIntToBytes(each)[0] !== 0 && bytesToBigInt(bigIntToBytes(each)) === each))
  expect([0, 1, 256, 2 ** 53 - 1].map((each) => toHex(bigIntToBytes(each)))).toEqual([
    '0x',
    '0x01',
    '0x0100',
    '0x1fffffffffffff',
  ])
})
