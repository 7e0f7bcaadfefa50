import { fromHex, type Hex } from '../../base/hex.ts'
import { keccak } from '../../base/keccak.ts'

const BLOOM_BYTES = 256

export function bloomOf(logs: readonly { address: Hex; topics: readonly Hex[] }[]): Uint8Array {
  const bloom = new Uint8Array(BLOOM_BYTES)
  for (const item of logs.flatMap(({ address, topics }) => [address, ...topics])) {
    const digest = Buffer.from(keccak(fromHex(item)))
    for (const offset of [0, 2, 4]) {
      const bit = digest.readUInt16BE(offset) & 0x7ff
      bloom[BLOOM_BYTES - 1 - (bit >> 3)] = (bloom[BLOOM_BYTES - 1 - (bit >> 3)] ?? 0) | (1 << (bit & 7))
    }
  }
  return bloom
}
