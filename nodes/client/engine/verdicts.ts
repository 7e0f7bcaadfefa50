import { LRUCache } from 'lru-cache'
import type { PayloadStatus } from '../../../base/engine-api.ts'
import { messageOf } from '../../../base/errors.ts'
import { type Hex, shortHex, ZERO_HASH } from '../../../base/hex.ts'
import { InvalidBlockError } from '../chain/errors.ts'
import type { Chain, HashedBlock } from '../chain/types.ts'
import type { Host } from '../host/host.ts'
import type { Usage } from '../host/usage.ts'
import type { BlockJudge } from '../p2p/backfill/branch.ts'
import { invalid, SYNCING, valid } from './status.ts'
import { WaitingBlocks } from './waiting-blocks.ts'

const INVALID_KEPT = 1024
const BAD_BLOCKS_KEPT = 10

/**
 * Valid blocks are those in the chain's store, which never holds another. A fault of the node is thrown, and leaves no
 * verdict behind.
 */
export interface Verdicts extends BlockJudge {
  /** The block must have the hash and the body that its header gives, or its verdict would fall on another block. */
  offer(block: HashedBlock): Promise<PayloadStatus>
  /** Waits for a block that is being executed, or that can be now. */
  statusOf(hash: Hex): Promise<PayloadStatus>
  /** The block to fetch, for one that is `SYNCING`. */
  gapUnder(hash: Hex): Hex
  /** The last that broke a rule themselves, newest first. */
  badBlocks(): readonly HashedBlock[]
  usage(): Usage[]
  stop(): void
}

interface Flaw {
  /** The block that broke the rule: the one remembered, or an ancestor. */
  culprit: Hex
  reason: string
  latestValidHash: Hex
}

export function createVerdicts(host: Host, chain: Chain): Verdicts {
  const flaws = new LRUCache<Hex, Flaw>({ max: INVALID_KEPT })
  const waiting = new WaitingBlocks()
  const offers = new Map<Hex, Promise<void>>()
  let badBlocks: HashedBlock[] = []
  let isStopped = false

  const hasVerdict = (hash: Hex) => flaws.has(hash) || chain.header(hash) !== undefined

  function knownStatus(hash: Hex): PayloadStatus {
    const flaw = flaws.get(hash)
    if (!flaw) return chain.header(hash) ? valid(hash) : SYNCING
    const { culprit, reason, latestValidHash } = flaw
    const error = culprit === hash ? reason : `its ancestor ${shortHex(culprit)} is invalid: ${reason}`
    return invalid(error, latestValidHash)
  }

  async function offer(block: HashedBlock): Promise<PayloadStatus> {
    const { hash } = block
    if (!hasVerdict(hash) && !offers.has(hash)) {
      const judged = judge(block).finally(() => offers.delete(hash))
      offers.set(hash, judged)
    }
    await offers.get(hash)
    return knownStatus(hash)
  }

  async function statusOf(hash: Hex): Promise<PayloadStatus> {
    const block = waiting.get(hash)
    await (block ? offer(block) : offers.get(hash))
    return knownStatus(hash)
  }

  async function judge(block: HashedBlock): Promise<void> {
    const { hash, header } = block
    await statusOf(header.parentHash)
    if (inherit(hash, header.parentHash)) return
    const parent = chain.header(header.parentHash)
    if (!parent) return waiting.add(block)
    try {
      await chain.insert(block)
    } catch (error) {
      // Its branch left the chain under the finalized block, and can never be judged: it stays SYNCING.
      if (chain.oldest().state > 0 && !chain.stateAt(header.parentHash)) return waiting.delete(hash)
      if (!(error instanceof InvalidBlockError)) throw error
      host.log('warn', 'a block is invalid', { number: header.number, hash, reason: error.message })
      badBlocks = [block, ...badBlocks].slice(0, BAD_BLOCKS_KEPT)
      // A genesis with a difficulty counts as the last block of proof of work, which the API names by zeros.
      const latestValidHash = parent.difficulty === 0n ? header.parentHash : ZERO_HASH
      flaws.set(hash, { culprit: hash, reason: error.message, latestValidHash })
    }
    passOn(hash)
  }

  function inherit(hash: Hex, parentHash: Hex): boolean {
    const flaw = flaws.get(parentHash)
    if (!flaw) return false
    flaws.set(hash, flaw)
    passOn(hash)
    return true
  }

  function passOn(hash: Hex): void {
    waiting.delete(hash)
    for (const child of waiting.childrenOf(hash)) host.spawn(() => connect(child))
  }

  /** After a fault the block still waits, and the next call that names it or a descendant tries again. */
  async function connect(block: HashedBlock): Promise<void> {
    try {
      if (!isStopped) await offer(block)
    } catch (error) {
      host.log('warn', 'a payload has to wait', { hash: block.hash, reason: messageOf(error) })
    }
  }

  return {
    offer,
    statusOf,
    hasVerdict,
    inherit,
    badBlocks: () => badBlocks,
    gapUnder: (hash) => waiting.gapUnder(hash),
    usage: () => [...waiting.usage(), { name: 'invalid blocks remembered', size: flaws.size, limit: INVALID_KEPT }],
    stop() {
      isStopped = true
    },
  }
}
