import fc from 'fast-check'
import { expect, it } from 'vitest'
import { DecodeError } from '../../../../nodes/client/chain/errors.ts'
import { decodeRlp, encodeRlp } from '../../../../nodes/client/chain/rlp.ts'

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
