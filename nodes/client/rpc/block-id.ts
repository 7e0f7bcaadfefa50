import type { Hex } from '../../../base/hex.ts'
import type { ChainReader, HashedBlock } from '../chain/types.ts'
import { PrunedError } from '../state/errors.ts'
import { ERROR_CODE, RpcError } from './errors.ts'

export const TAGS = ['earliest', 'finalized', 'safe', 'latest', 'pending'] as const

export type BlockNumberOrTag = number | (typeof TAGS)[number]
export type BlockId = BlockNumberOrTag | { blockHash: Hex; requireCanonical?: boolean }

/** The specification's answer to `safe` and `finalized` while there is no such block. */
const UNKNOWN_BLOCK_CODE = -39001

/** The height that a number or tag names, which may be above the head. */
export function resolveNumber(chain: ChainReader, id: BlockNumberOrTag): number {
  if (typeof id === 'number') return id
  if (id === 'earliest') return 0
  const block = id === 'safe' || id === 'finalized' ? chain[id]() : chain.head()
  if (!block) throw new RpcError(UNKNOWN_BLOCK_CODE, `Unknown block: no block is ${id} yet`)
  return block.header.number
}

/** Undefined for a block that this node has never had. `pending` reads as `latest`. */
export function resolveHeader(chain: ChainReader, id: BlockId): Pick<HashedBlock, 'hash' | 'header'> | undefined {
  const blockHash = typeof id === 'object' ? id.blockHash : chain.hashAt(resolveNumber(chain, id))
  const header = blockHash && chain.header(blockHash)
  if (!blockHash || !header) return undefined
  if (typeof id === 'object' && id.requireCanonical && chain.hashAt(header.number) !== blockHash)
    throw new RpcError(ERROR_CODE.refused, `block ${blockHash} is not canonical`)
  return { hash: blockHash, header }
}

/** As `resolveHeader`. Throws `PrunedError`. */
export function resolveBlock(chain: ChainReader, id: BlockId): HashedBlock | undefined {
  const blockHash = resolveHeader(chain, id)?.hash
  if (!blockHash) return undefined
  const block = blockHash === chain.head().hash ? chain.head() : chain.block(blockHash)
  if (!block && chain.oldest().state > 0) throw new PrunedError(`the body of block ${blockHash}`)
  return block
}

/** For the methods whose result cannot be null. */
export function requireBlock(chain: ChainReader, id: BlockId): HashedBlock {
  return resolveBlock(chain, id) ?? notFound(id)
}

export function notFound(id: BlockId, code: number = ERROR_CODE.notFound): never {
  throw new RpcError(code, `block ${typeof id === 'object' ? id.blockHash : id} not found`)
}
