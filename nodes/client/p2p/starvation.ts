import type { ChainReader } from '../chain/types.ts'
import type { Host } from '../host/host.ts'
import type { Session } from './session.ts'

/** A node that cannot sync, because every peer that has got past a block has pruned it. */
export interface Starved {
  number: number
  /** The oldest block that any peer offers. */
  earliest: number
}

export interface Starvation {
  /** A peer has not delivered this block's body. */
  lacks(number: number): void
  current(): Starved | undefined
}

export function describeStarved({ number, earliest }: Starved): string {
  return `every peer has pruned block ${number}, and the oldest on offer is ${earliest}: start from an archive or a snapshot, or add an archive node as a peer`
}

/** Going by the ranges alone would be too soon: an empty block is whole with its header, which is never pruned. */
export function watchStarvation(host: Host, chain: ChainReader, sessions: ReadonlySet<Session>): Starvation {
  let lacking = 0
  let told: number | undefined

  function current(): Starved | undefined {
    if (lacking <= chain.head().header.number) return undefined
    const offers = [...sessions].filter(({ range }) => range.latest >= lacking).map(({ range }) => range.earliest)
    const earliest = Math.min(...offers)
    return offers.length > 0 && earliest > lacking ? { number: lacking, earliest } : undefined
  }

  return {
    current,
    lacks(number) {
      lacking = number
      const starved = current()
      if (!starved || told === number) return
      told = number
      host.log('error', `cannot sync: ${describeStarved(starved)}`)
      host.emit({ type: 'starved', ...starved })
    },
  }
}
