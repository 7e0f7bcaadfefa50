import { type BeaconConfig, type BlockRef, slotAt } from '../../../../base/beacon.ts'
import type { Hex } from '../../../../base/hex.ts'
import type { Clock, Peer } from '../../host/host.ts'
import { knownBlocks } from '../branches.ts'
import type { VerifiedBlock } from '../core/types.ts'
import type { Importer } from '../importer.ts'
import { BATCH_BLOCKS_MAX } from '../schemas.ts'
import type { Store } from '../store.ts'
import { send } from './messages.ts'

/** Batches start small and double, so that a narrow link is not swamped. */
const BATCH_BLOCKS_MIN = 4
/** After this long without an answer another peer is asked too, and after the longer time the same one again. */
const ANSWER_MS = { expected: 1000, max: 30_000 }
/** After blocks that could not be imported. */
const PAUSE_MS = 1000
/** A node that is this far behind a peer, and has lately been closing in, is catching up. */
const CATCHING_UP = { blocks: 8, withinMs: 2000 }

interface Source {
  tips: BlockRef[]
  /** Whether it has said anything since an answer that was of no use. */
  isWorthAsking: boolean
  /** Has had nothing to offer, at some time. */
  wasLevel: boolean
  /** Picks the tip, so that one that cannot be had does not hide the others. */
  failures: number
  count: number
  notBeforeMs: number
  askedAtMs?: number
  answer?: VerifiedBlock[]
  last?: Hex
}

interface Parts {
  clock: Clock
  config: BeaconConfig
  store: Store
  importer: Importer
}

/** Fetches the branches that peers name in their status, from one peer at a time. */
export class Fetcher {
  readonly #parts: Parts
  readonly #sources = new Map<Peer, Source>()
  #progressAtMs = 0

  constructor(parts: Parts) {
    this.#parts = parts
  }

  /** How many peers it has caught up with since they connected. */
  get levelCount(): number {
    return [...this.#sources.values()].filter(({ wasLevel }) => wasLevel).length
  }

  get isCatchingUp(): boolean {
    const { clock, store } = this.#parts
    if (clock.monotonicMs() - this.#progressAtMs > CATCHING_UP.withinMs) return false
    const far = store.choice.head().point.number + CATCHING_UP.blocks
    return [...this.#sources.values()].some(({ tips: [head] }) => head && head.number > far && !store.covers(head))
  }

  noteTips(peer: Peer, tips: BlockRef[]): void {
    const known = this.#sources.get(peer)
    if (!known) this.#progressAtMs = this.#parts.clock.monotonicMs()
    const source = known ?? { wasLevel: false, failures: 0, count: BATCH_BLOCKS_MIN, notBeforeMs: 0 }
    this.#sources.set(peer, Object.assign(source, { tips, isWorthAsking: true }))
  }

  forget(peer: Peer): void {
    this.#sources.delete(peer)
  }

  noteBranch(peer: Peer, blocks: VerifiedBlock[]): void {
    const source = this.#sources.get(peer)
    if (source?.askedAtMs !== undefined) source.answer = blocks
  }

  async noteBranchEnd(peer: Peer): Promise<void> {
    const { clock, store, importer } = this.#parts
    const source = this.#sources.get(peer)
    if (source?.askedAtMs === undefined) return
    const { answer = [] } = source
    source.answer = undefined
    for (const block of answer) importer.offer(block, peer)
    await importer.drain()

    source.askedAtMs = undefined
    const last = answer.at(-1)?.root
    if (last && store.choice.tree.get(last)) {
      this.#progressAtMs = clock.monotonicMs()
      source.last = last
      if (answer.length === source.count) source.count = Math.min(BATCH_BLOCKS_MAX, 2 * source.count)
    } else {
      source.isWorthAsking = false
      source.failures++
      if (last) source.notBeforeMs = clock.monotonicMs() + PAUSE_MS
    }
    this.fetch()
  }

  /** Call it when the importer has drained, or it asks for blocks that are here already. */
  fetch(): void {
    const { clock, config, store } = this.#parts
    const nowMs = clock.monotonicMs()
    const isAwaited = ({ askedAtMs }: Source, forMs: number) => askedAtMs !== undefined && nowMs - askedAtMs < forMs
    let isBusy = [...this.#sources.values()].some((source) => isAwaited(source, ANSWER_MS.expected))

    for (const [peer, source] of [...this.#sources].sort(([, a], [, b]) => a.failures - b.failures)) {
      source.wasLevel ||= source.tips.slice(0, 1).every((head) => store.covers(head))
      if (isBusy || !source.isWorthAsking || nowMs < source.notBeforeMs || isAwaited(source, ANSWER_MS.max)) continue
      const missing = source.tips.filter((tip) => !store.covers(tip))
      const tip = missing[source.failures % missing.length]?.root
      if (!tip) continue
      source.askedAtMs = nowMs
      isBusy = true
      const untilSlot = slotAt(config, clock.wallMs())
      send([peer], 'getBranch', { tip, known: knownBlocks(store, source.last), count: source.count, untilSlot })
    }
  }
}
