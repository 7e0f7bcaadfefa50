import { LRUCache } from 'lru-cache'
import type { Hex } from '../../../base/hex.ts'
import type { ChainReader, Header } from '../chain/types.ts'
import { decodeExtraData } from './extra-data.ts'
import { knownHeader } from './known-header.ts'
import type { Schedule } from './schedule.ts'
import { type CastVote, countVote, freshTally, type Tally } from './tally.ts'

const TALLIES_MAX = 128

/** The tally after a block, worked out from the headers back to the nearest known tally or checkpoint. */
export function createHeaderVotes(schedule: Schedule): (chain: ChainReader, blockHash: Hex) => Tally {
  const tallies = new LRUCache<Hex, Tally>({ max: TALLIES_MAX })

  /** An epoch block's own vote is ignored, and a transition's list outranks an epoch's. */
  function checkpointAfter(header: Header): Tally | undefined {
    const imposed = schedule.overrideAt(header.number + 1)
    if (imposed) return freshTally(imposed)
    if (header.number % schedule.epochLength === 0) return freshTally(decodeExtraData(header.extraData).validators)
    return undefined
  }

  return (chain, blockHash) => {
    const newestFirst: CastVote[] = []
    let hash = blockHash
    let start = tallies.get(hash)
    while (!start) {
      const header = knownHeader(chain, hash)
      start = checkpointAfter(header)
      if (start) break
      const { vote } = decodeExtraData(header.extraData)
      if (vote) newestFirst.push({ ...vote, voter: header.coinbase })
      hash = header.parentHash
      start = tallies.get(hash)
    }
    const tally = newestFirst.reduceRight(countVote, start)
    tallies.set(blockHash, tally)
    return tally
  }
}
