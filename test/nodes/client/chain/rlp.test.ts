import { RLP } from '@ethereumjs/rlp'
import fc from 'fast-check'
import { expect, it } from 'vitest'
import { DecodeError } from '../../../../nodes/client/chain/errors.ts'
import { decodeRlp, encodedLength, encodeRlp } from '../../../../nodes/client/chain/rlp.ts'

const decode = (bytes) => decodeRlp(bytes, 'it')
// The string looks like lists within lists, and is long enough to need a length of its own.
const nested = (depth) => (depth === 0 ? new Uint8Array(300).fill(0xc1) : [[], nested(depth - 1)])

it('reads 16 levels of lists, any number of times over, and refuses 17', () => {
  const item = Array(20).fill(nested(14))
  expect(decode(encodeRlp(item))).toEqual(item)
  expect(() => decode(encodeRlp([item]))).toThrow('it nests too deeply')
})

it('refuses millions of items before it makes them', () => {
  const bytes = new Uint8Array(4 + 0x20_0000)
  bytes.set([0xfa, 0x20, 0, 0])
  expect(() => decode(bytes)).toThrow('it has more than 2000000 items')
})

it('gives any bytes back as they were, or throws DecodeError', () => {
  const byte = fc.constantFrom(0, 1, 0x38, 0x80, 0x81, 0xb8, 0xbf, 0xc0, 0xc1, 0xc2, 0xc3, 0xf8, 0xff)
  const property = fc.property(fc.array(byte, { maxLength: 5 }), (values) => {
    const bytes = Uint8Array.from(values)
    let item
    try {
      item = decode(bytes)
    } catch (error) {
      return error instanceof DecodeError
    }
    expect(encodeRlp(item)).toEqual(bytes)
  })
  fc.assert(property, { seed: 1, numRuns: 2000 })
})

const { item } = fc.letrec((tie) => ({
  item: fc.oneof(
    { maxDepth: 3 },
    fc.uint8Array({ maxLength: 2 }),
    fc.uint8Array({ maxLength: 300, size: 'max' }),
    fc.array(tie('item'), { maxLength: 4 }),
  ),
}))

it('writes what the library does', () => {
  const agrees = (each) => {
    const bytes = RLP.encode(each)
    expect([encodeRlp(each), encodedLength(each), decode(Buffer.from(bytes))]).toEqual([bytes, bytes.length, each])
  }
  fc.assert(fc.property(item, agrees), { numRuns: 300 })
  for (const length of [55, 56, 255, 256, 65_535, 65_536]) agrees([new Uint8Array(length)])
})

it('takes only the canonical encoding', () => {
  for (const hex of [
    '8100',
    '817f',
    'b80180',
    `b90038${'00'.repeat(56)}`,
    'f800',
    'f80180',
    '8000',
    'c181',
    'c2c28080',
    'b8',
  ])
    expect(() => decode(Buffer.from(hex, 'hex')), hex).toThrow('it is not RLP')

  const spoilt = fc.property(item, fc.nat(), fc.nat(255), (each, at, byte) => {
    const bytes = encodeRlp(each).slice()
    bytes[at % Math.min(bytes.length, 8)] = byte
    let read
    try {
      read = decode(bytes)
    } catch (error) {
      return error instanceof DecodeError
    }
    return Buffer.from(RLP.encode(read)).equals(bytes)
  })
  fc.assert(spoilt, { numRuns: 2000 })
})
