import { LRUCache } from 'lru-cache'
import type { Hex } from '../../../base/hex.ts'
import type { HashedBlock } from '../chain/types.ts'
import type { Usage } from '../host/usage.ts'

const COUNT_MAX = 128
const BYTES_MAX = 32 * 1024 * 1024
const HEADER_BYTES = 640
const WITHDRAWAL_BYTES = 48

/** Payloads whose parent has no verdict yet. The one that came first makes room first. */
export class WaitingBlocks {
  readonly #blocks = new LRUCache<Hex, HashedBlock>({ max: COUNT_MAX, maxSize: BYTES_MAX, sizeCalculation: bytesOf })
  readonly #peaks = { count: 0, bytes: 0 }

  add(block: HashedBlock): void {
    if (this.#blocks.has(block.hash)) return
    this.#blocks.set(block.hash, block)
    this.#peaks.count = Math.max(this.#peaks.count, this.#blocks.size)
    this.#peaks.bytes = Math.max(this.#peaks.bytes, this.#blocks.calculatedSize)
  }

  get(hash: Hex): HashedBlock | undefined {
    return this.#blocks.peek(hash)
  }

  delete(hash: Hex): void {
    this.#blocks.delete(hash)
  }

  childrenOf(hash: Hex): HashedBlock[] {
    return [...this.#blocks.values()].filter(({ header }) => header.parentHash === hash)
  }

  /** The newest of this block and its ancestors that is not here. */
  gapUnder(hash: Hex): Hex {
    const block = this.get(hash)
    return block ? this.gapUnder(block.header.parentHash) : hash
  }

  usage(): Usage[] {
    return [
      { name: 'payloads without a parent', size: this.#peaks.count, limit: COUNT_MAX },
      { name: 'bytes of payloads without a parent', size: this.#peaks.bytes, limit: BYTES_MAX },
    ]
  }
}

function bytesOf({ header, transactions, withdrawals = [] }: HashedBlock): number {
  const fixed = HEADER_BYTES + header.extraData.length + WITHDRAWAL_BYTES * withdrawals.length
  return transactions.reduce((sum, { raw }) => sum + raw.length, fixed)
}
