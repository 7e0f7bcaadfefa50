import { fromHex, type Hex } from '../../../../base/hex.ts'
import { bodyFromRlp, bodyMatches } from '../../chain/block.ts'
import { headerFromRlp } from '../../chain/header.ts'
import type { RlpItem } from '../../chain/rlp.ts'
import type { Body, ChainReader, HashedBlock } from '../../chain/types.ts'
import { Code, headerQueryToRlp, ProtocolError } from '../messages.ts'
import { BATCH_BLOCKS, emptyBodyOf, type HashedHeader } from '../sync/download.ts'
import type { Ask } from './peers.ts'

export const WAYPOINTS_MAX = 1024

/** Where fetched blocks go. */
export interface BlockJudge {
  /** Whether the block is known to be valid, or to be invalid. */
  hasVerdict(hash: Hex): boolean
  /** If the parent is invalid, so is the block from now on, and its body is not needed. */
  inherit(hash: Hex, parentHash: Hex): boolean
  offer(block: HashedBlock): Promise<unknown>
}

interface BranchParts {
  chain: Pick<ChainReader, 'hashOf'>
  judge: BlockJudge
  ask: Ask
  /** No peer gave the body of the block with this number. */
  lacks(number: number): void
}

/**
 * Fetches a block and its ancestors. The way back to a known block leaves only one waypoint for each batch of headers,
 * and the way forward fetches each batch again. So a branch of any length takes one batch of memory.
 */
export class Branch {
  readonly tip: Hex
  /** Known from the first answer on. */
  tipNumber: number | undefined
  /** From the tip back. */
  readonly waypoints: Hex[]
  readonly #parts: BranchParts

  constructor(tip: Hex, parts: BranchParts) {
    this.tip = tip
    this.waypoints = [tip]
    this.#parts = parts
  }

  get isDone(): boolean {
    return this.#parts.judge.hasVerdict(this.tip)
  }

  /** Goes one batch back or forward. False if that brought nothing. Throws what the judge throws. */
  async step(): Promise<boolean> {
    const { judge, ask } = this.#parts
    const { waypoints } = this
    waypoints.length = waypoints.findLastIndex((hash) => !judge.hasVerdict(hash)) + 1
    const origin = waypoints.at(-1) ?? this.tip
    const query = headerQueryToRlp({ origin, count: BATCH_BLOCKS, reverse: true })
    const headers = await ask(Code.getBlockHeaders, query, (items) => this.#readAncestry(items, origin))
    if (!headers) return false
    this.tipNumber ??= headers[0]?.header.number

    const joint = headers.findIndex(({ header }) => judge.hasVerdict(header.parentHash))
    if (joint >= 0) return this.#deliver(headers.slice(0, joint + 1).reverse())
    // The stretch that a dropped waypoint stood for is walked once more, from the tip.
    if (waypoints.length === WAYPOINTS_MAX) waypoints.splice(1, 1)
    waypoints.push(headers.at(-1)?.header.parentHash ?? origin)
    return true
  }

  /** Newest first. The links prove each header, so a flaw in one is the block's and not the peer's. */
  #readAncestry(items: RlpItem[], origin: Hex): HashedHeader[] | undefined {
    if (items.length > BATCH_BLOCKS)
      throw new ProtocolError(`${items.length} headers came for a request of ${BATCH_BLOCKS}`)
    let hash = origin
    const headers = items.map(headerFromRlp).map((header) => {
      if (this.#parts.chain.hashOf(header) !== hash)
        throw new ProtocolError(`header ${header.number} is not the one asked for`)
      const hashed = { hash, header }
      hash = header.parentHash
      return hashed
    })
    return headers.length > 0 ? headers : undefined
  }

  async #deliver(headers: HashedHeader[]): Promise<boolean> {
    const { judge } = this.#parts
    let bodies = new Map<Hex, Body>()
    for (const [index, { hash, header }] of headers.entries()) {
      if (judge.hasVerdict(hash) || judge.inherit(hash, header.parentHash)) continue
      if (!emptyBodyOf(header) && !bodies.has(hash)) bodies = await this.#fetchBodies(headers.slice(index))
      const body = bodies.get(hash) ?? emptyBodyOf(header)
      if (!body) {
        this.#parts.lacks(header.number)
        return false
      }
      await judge.offer({ hash, header, ...body })
      // Its parent's state is pruned, so it would be fetched again for ever.
      if (!judge.hasVerdict(hash)) return false
    }
    return true
  }

  /** A peer leaves out what it lacks, so an answer counts only as far as it matches. */
  async #fetchBodies(headers: HashedHeader[]): Promise<Map<Hex, Body>> {
    const wanted = headers.filter(({ header }) => !emptyBodyOf(header))
    const request = wanted.map(({ hash }) => fromHex(hash))
    const found = await this.#parts.ask(Code.getBlockBodies, request, (items) => {
      const bodies = new Map<Hex, Body>()
      for (const [position, { hash, header }] of wanted.slice(0, items.length).entries()) {
        const body = bodyFromRlp(items[position])
        if (!bodyMatches(header, body)) break
        bodies.set(hash, body)
      }
      return bodies.size > 0 ? bodies : undefined
    })
    return found ?? new Map()
  }
}
