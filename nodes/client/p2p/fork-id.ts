import { createCRC32 } from 'hash-wasm'
import type { Genesis } from '../../../base/genesis.ts'
import { fromHex, type Hex } from '../../../base/hex.ts'
import type { BlockPosition } from '../chain/types.ts'

const crc32 = await createCRC32()

/** An announced fork does not say whether it is a block or a time. One above mainnet's start is taken for a time. */
const TIMESTAMP_MIN = 1_438_269_973n

/** EIP-2124, with the timestamps of EIP-6122. */
export interface ForkId {
  /** Four bytes: a checksum of the genesis hash and the forks passed. */
  hash: Hex
  /** Zero if no fork is to come. */
  next: bigint
}

interface ForkSchedule {
  idAt(head: BlockPosition): ForkId
  /** Why a peer with this id is on another chain, if it is. */
  conflict(head: BlockPosition, remote: ForkId): string | undefined
}

export function createForkSchedule(genesisHash: Hex, { forks, header }: Genesis): ForkSchedule {
  // Rules that hold from the genesis on are no fork.
  const blocks = ascending(forks.flatMap((fork) => ('block' in fork && fork.block > 0 ? BigInt(fork.block) : [])))
  const times = ascending(
    forks.flatMap((fork) => ('timestamp' in fork && fork.timestamp > header.timestamp ? fork.timestamp : [])),
  )
  const points = [...blocks, ...times]

  function idAfter(passed: number): ForkId {
    crc32.init().update(fromHex(genesisHash))
    for (const point of points.slice(0, passed)) crc32.update(fromHex(`0x${point.toString(16).padStart(16, '0')}`))
    return { hash: `0x${crc32.digest('hex')}`, next: points[passed] ?? 0n }
  }

  function passedAt({ number, timestamp }: BlockPosition): number {
    const passed = blocks.filter((block) => block <= number).length
    return passed < blocks.length ? passed : passed + times.filter((time) => time <= timestamp).length
  }

  const ids = Array.from({ length: points.length + 1 }, (_, passed) => idAfter(passed))

  return {
    idAt: (head) => idAfter(passedAt(head)),
    conflict(head, { hash, next }) {
      const ours = passedAt(head)
      const theirs = ids.findIndex((id) => id.hash === hash)
      if (theirs < 0) return `fork hash ${hash} is not of this chain`
      if (theirs < ours && next !== points[theirs]) return `it does not know of the fork at ${points[theirs]}`
      const isPast = next > 0n && (next <= head.number || (next > TIMESTAMP_MIN && next <= head.timestamp))
      if (theirs === ours && isPast) return `it expects a fork at ${next}, which this chain passed without one`
      return undefined
    },
  }
}

function ascending(points: bigint[]): bigint[] {
  return [...new Set(points)].sort((a, b) => (a < b ? -1 : 1))
}
