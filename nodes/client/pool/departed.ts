import type { Hex } from '../../../base/hex.ts'
import type { Host } from '../host/host.ts'
import type { Usage } from '../host/usage.ts'
import type { StateView } from '../state/types.ts'
import type { PooledTransaction } from './types.ts'

/** What a small transaction counts as, so that the limit on bytes bounds their number too. */
const BYTES_MIN = 4096

const sizeOf = ({ encoded }: PooledTransaction) => Math.max(encoded.length, BYTES_MIN)

/**
 * Transactions that have left the pool, and that no block could give back after a reorg: those with a sidecar, and
 * those whose nonce something else has used. Over the limit the oldest goes, with a `pool-evicted` event.
 */
export class Departed {
  readonly #byHash = new Map<Hex, PooledTransaction>()
  readonly #host: Host
  readonly #bytesMax: number
  #bytes = 0
  #mostBytes = 0

  constructor(host: Host, bytesMax: number) {
    this.#host = host
    this.#bytesMax = bytesMax
  }

  get byHash(): ReadonlyMap<Hex, PooledTransaction> {
    return this.#byHash
  }

  keep(pooled: PooledTransaction): void {
    if (this.#byHash.has(pooled.transaction.hash)) return
    this.#byHash.set(pooled.transaction.hash, pooled)
    this.#bytes += sizeOf(pooled)
    for (const hash of this.#byHash.keys()) {
      if (this.#bytes <= this.#bytesMax) break
      this.#host.emit({ type: 'pool-evicted', hash, size: this.#bytes, limit: this.#bytesMax })
      this.forget(hash)
    }
    this.#mostBytes = Math.max(this.#mostBytes, this.#bytes)
  }

  forget(hash: Hex): void {
    const pooled = this.#byHash.get(hash)
    if (pooled) this.#bytes -= sizeOf(pooled)
    this.#byHash.delete(hash)
  }

  /** No reorg can free a nonce that the finalized state has used. */
  forgetUsedIn(finalized: StateView): void {
    for (const [hash, { sender, transaction }] of this.#byHash)
      if (transaction.nonce < (finalized.account(sender)?.nonce ?? 0n)) this.forget(hash)
  }

  usage(): Usage {
    return { name: 'pool bytes kept for reorgs', size: this.#mostBytes, limit: this.#bytesMax }
  }
}
