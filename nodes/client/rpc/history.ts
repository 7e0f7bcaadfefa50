import type { Hex } from '../../../base/hex.ts'
import type { ChainReader, HashedBlock, Header } from '../chain/types.ts'
import type { Host } from '../host/host.ts'
import { PrunedError } from '../state/errors.ts'
import type { StateView } from '../state/types.ts'
import { ERROR_CODE, RpcError } from './errors.ts'

const RANGE_BLOCKS_MAX = 10_000
const BLOCKS_PER_YIELD = 64

/** Part of a block that the node knows. Its absence is an error, because an empty answer would be a wrong one. */
export function stored<T>(chain: ChainReader, value: T | undefined, what: string, blockHash: Hex): T {
  if (value !== undefined) return value
  if (chain.oldest().state > 0) throw new PrunedError(`the ${what} of block ${blockHash}`)
  throw new RpcError(ERROR_CODE.unavailable, `this node does not hold the ${what} of block ${blockHash}`)
}

export function storedState(chain: ChainReader, blockHash: Hex): StateView {
  return stored(chain, chain.stateAt(blockHash), 'state', blockHash)
}

export function storedBody(chain: ChainReader, blockHash: Hex): HashedBlock {
  return stored(chain, chain.block(blockHash), 'body', blockHash)
}

/** Where the canonical chain includes a transaction. */
export function placeOf(chain: ChainReader, transactionHash: Hex): { block: HashedBlock; index: number } | undefined {
  const location = chain.locate(transactionHash)
  return location && { block: storedBody(chain, location.blockHash), index: location.index }
}

/**
 * `count` blocks from `newest` down, with pauses for other work. It follows parent hashes, so the blocks are of one
 * branch whatever the head does meanwhile.
 */
export async function* walkBack(
  { host, chain }: { host: Host; chain: ChainReader },
  newest: Hex,
  count: number,
): AsyncGenerator<{ hash: Hex; header: Header }> {
  if (count > RANGE_BLOCKS_MAX)
    throw new RpcError(ERROR_CODE.limitExceeded, `a range holds at most ${RANGE_BLOCKS_MAX} blocks, not ${count}`)
  let hash = newest
  for (let walked = 0; walked < count; walked++) {
    if (walked > 0 && walked % BLOCKS_PER_YIELD === 0) await host.yield()
    const header = stored(chain, chain.header(hash), 'header', hash)
    yield { hash, header }
    hash = header.parentHash
  }
}
