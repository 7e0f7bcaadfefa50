import { createHash } from 'node:crypto'

/** A seeded stream. It uses integer arithmetic alone, so that every machine and Node version draws the same. */
export interface Random {
  /** An integer from `min` to `max`, both included. */
  integer(min: number, max: number): number
  chance(probability: number): boolean
  pick<T>(items: readonly T[]): T
  bytes(length: number): Uint8Array
  /** A stream of its own, which draws from this one or its other forks do not disturb. */
  fork(label: string): Random
}

/** The sfc32 generator, started from the SHA-256 of the seed. */
export function createRandom(seed: string | number): Random {
  const digest = createHash('sha256').update(String(seed)).digest()
  let a = digest.readInt32BE(0)
  let b = digest.readInt32BE(4)
  let c = digest.readInt32BE(8)
  let counter = digest.readInt32BE(12)

  function fraction(): number {
    const result = (a + b + counter) | 0
    counter = (counter + 1) | 0
    a = b ^ (b >>> 9)
    b = (c + (c << 3)) | 0
    c = (((c << 21) | (c >>> 11)) + result) | 0
    return (result >>> 0) / 0x1_0000_0000
  }

  const integer = (min: number, max: number) => min + Math.floor(fraction() * (max - min + 1))

  return {
    integer,
    chance: (probability) => fraction() < probability,
    pick(items) {
      const item = items[integer(0, items.length - 1)]
      if (item === undefined) throw new RangeError('nothing to pick from')
      return item
    },
    bytes: (length) => Uint8Array.from({ length }, () => integer(0, 255)),
    fork: (label) => createRandom(`${seed}/${label}`),
  }
}
