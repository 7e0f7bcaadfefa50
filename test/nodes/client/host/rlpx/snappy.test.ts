import fc from 'fast-check'
import snappy from 'snappyjs'
import { expect, test } from 'vitest'
import { compressedBytesMax } from '../../../../../base/snappy.ts'
import { WireError } from '../../../../../nodes/client/host/rlpx/errors.ts'
import { uncompress } from '../../../../../nodes/client/host/rlpx/snappy.ts'

const runs = fc.array(fc.tuple(fc.uint8Array({ maxLength: 400, size: 'max' }), fc.integer({ min: 1, max: 30 })))
const repetitive = runs.map((pieces) => Buffer.concat(pieces.flatMap(([bytes, times]) => Array(times).fill(bytes))))

test('undoes what snappyjs compresses, up to exactly the limit', () => {
  const property = fc.property(repetitive, (bytes) => {
    const compressed = snappy.compress(bytes)
    expect(compressed.length).toBeLessThanOrEqual(compressedBytesMax(bytes.length))
    expect(bytes.equals(uncompress(compressed, bytes.length))).toBe(true)
    expect(() => uncompress(compressed, bytes.length - 1)).toThrow('over the limit')
  })
  fc.assert(property, { seed: 1 })
})

test('reads the four-byte forms, which other compressors write', () => {
  const stream = Uint8Array.of(7, 0xfc, 1, 0, 0, 0, 8, 9, 0x13, 2, 0, 0, 0)
  expect(uncompress(stream, 100)).toEqual(Uint8Array.of(8, 9, 8, 9, 8, 9, 8))
})

test.each([
  ['no bytes', []],
  ['a size that never ends', [0x80, 0x80, 0x80, 0x80, 0x80, 0]],
  ['less than it declares', [3, 0, 1]],
  ['a literal beyond what it declares', [1, 4, 1, 2]],
  ['a copy beyond what it declares', [2, 0, 1, 1, 1]],
  ['a literal that is cut short', [2, 4, 1]],
  ['a literal whose length is negative as 32 bits', [1, 0xfc, 0xfa, 0xff, 0xff, 0xff, 0]],
  ['a copy from before the start', [5, 0, 1, 1, 2]],
  ['a copy from itself', [5, 0, 1, 1, 0]],
])('refuses %s', (_, bytes) => {
  expect(() => uncompress(Uint8Array.from(bytes), 100)).toThrow('not valid snappy')
})

test('blames the peer, whatever the bytes', () => {
  const property = fc.property(fc.uint8Array({ max: 20 }), (bytes) => {
    try {
      expect(uncompress(bytes, 100)).toEqual(snappy.uncompress(bytes))
    } catch (error) {
      expect(error).toBeInstanceOf(WireError)
    }
  })
  fc.assert(property, { seed: 1, numRuns: 1000 })
})
