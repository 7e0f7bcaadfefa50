import { expect, it } from 'vitest'
import { byteRate, byteSize } from '../../../harness/scenario/sizes.ts'

it.each([
  [byteSize, '256MB', 256e6],
  [byteSize, '1.5 GiB', 1.5 * 1024 ** 3],
  [byteRate, '100kB/s', 1e5],
  [byteRate, '1Mbit/s', 125_000],
  [byteRate, '8 Kbps', 1000],
])('reads a size or a rate: %#', (schema, text, bytes) => expect(schema.parse(text)).toBe(bytes))

it.each([
  [byteSize, 256],
  [byteSize, '256Mb'],
  [byteSize, '0MB'],
  [byteRate, '100kB'],
  [byteRate, '1bit/s'],
])('refuses one that is ambiguous or nothing: %#', (schema, text) =>
  expect(() => schema.parse(text)).toThrow(/such as/),
)
