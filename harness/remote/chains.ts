import type { Hex } from '../../base/hex.ts'
import type { BlockId, Entry } from '../history/entries.ts'
import { REMEMBERED_BLOCKS } from './follower.ts'

export interface Fork {
  number: number
  /** Two that differ. */
  claims: [node: string, hash: Hex][]
  /** When both had been seen. */
  sinceMs: number
}

/** What each endpoint holds now, as far as it has been read. */
export class Chains {
  readonly #byHeight = new Map<number, Map<string, { hash: Hex; atMs: number }>>()
  readonly #disputed = new Set<number>()
  readonly finalized = new Map<string, BlockId>()

  see(entry: Entry): void {
    if (
      entry.type === 'tip' &&
      entry.finalized &&
      entry.finalized.number >= (this.finalized.get(entry.node)?.number ?? 0)
    )
      this.finalized.set(entry.node, entry.finalized)
    if (entry.type === 'reorg')
      for (let depth = 1; depth <= entry.depth; depth++)
        this.#byHeight.get(entry.ancestor.number + depth)?.delete(entry.node)
    if (entry.type !== 'copy' && entry.type !== 'claim') return
    const { number, node, atMs } = entry
    const { hash } = entry.type === 'copy' ? entry.block : entry
    const claims = this.#byHeight.get(number) ?? new Map()
    if (claims.get(node)?.hash !== hash) this.#byHeight.set(number, claims.set(node, { hash, atMs }))
    if (this.#forkAt(number)) this.#disputed.add(number)
    if (!this.#disputed.has(number - REMEMBERED_BLOCKS)) this.#byHeight.delete(number - REMEMBERED_BLOCKS)
  }

  /** The lowest height at which they differ. An endpoint that only lags differs from none. */
  fork(among: (node: string) => boolean = () => true): Fork | undefined {
    for (const number of this.#disputed) if (!this.#forkAt(number)) this.#disputed.delete(number)
    return [...this.#disputed]
      .sort((a, b) => a - b)
      .map((number) => this.#forkAt(number, among))
      .find(Boolean)
  }

  #forkAt(number: number, among: (node: string) => boolean = () => true): Fork | undefined {
    const [first, ...others] = [...(this.#byHeight.get(number) ?? [])].filter(([node]) => among(node))
    const other = others.find(([, { hash }]) => hash !== first?.[1].hash)
    if (!first || !other) return undefined
    return {
      number,
      claims: [first, other].map(([node, { hash }]) => [node, hash]),
      sinceMs: Math.max(first[1].atMs, other[1].atMs),
    }
  }
}
