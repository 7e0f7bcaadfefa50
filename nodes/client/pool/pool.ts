import { type Hex, shortHex } from '../../../base/hex.ts'
import { UnknownParentError } from '../chain/errors.ts'
import { routeTo } from '../chain/route.ts'
import type { ChainReader, ConsensusRules, HashedBlock, HeadChange, TransactionSource } from '../chain/types.ts'
import type { Host } from '../host/host.ts'
import type { StateView } from '../state/types.ts'
import { findBlobs } from './blobs.ts'
import { Contents } from './contents.ts'
import { Departed } from './departed.ts'
import { createEntrance } from './entrance.ts'
import { DEFAULT_POOL_LIMITS, type PoolLimits } from './limits.ts'
import { describeNextBlock, encodingFor, meetsRules, nextPosition, sameFees, sameRules } from './next-block.ts'
import { type Reclaimer, reclaimAll } from './reclaimer.ts'
import { queueUp, selectByFee } from './selection.ts'
import { readSender, SenderQueue } from './sender-queue.ts'
import { BLOB_TYPE, splitSidecar } from './sidecar.ts'
import type { Pool, PooledTransaction } from './types.ts'

interface PoolOptions {
  host: Host
  chain: ChainReader
  rules: ConsensusRules
  limits?: Partial<PoolLimits>
  reclaimer?: Reclaimer
}

/** A transaction leaves only when its nonce is used, when it is replaced, or with a `pool-evicted` event. */
export function createPool({ host, chain, rules, limits: chosen, reclaimer = reclaimAll }: PoolOptions): Pool {
  const { spec } = chain
  const limits = { ...DEFAULT_POOL_LIMITS, ...chosen }
  const blockAfter = ({ header }: HashedBlock) => describeNextBlock(spec, rules, header, host.clock)
  const contents = new Contents(blockAfter(chain.head()))
  const departed = new Departed(host, limits.departedBytesMax)
  const listeners = new Set<(added: PooledTransaction) => void>()
  const entrance = createEntrance({ host, spec, limits, contents, departed, queueOf, added: tellListeners })
  let lastFinalized: Hex | undefined

  function tellListeners(added: PooledTransaction): void {
    for (const listener of [...listeners]) listener(added)
  }

  function stateAfter({ hash }: HashedBlock): StateView {
    const state = chain.stateAt(hash)
    if (!state) throw new Error(`block ${hash} has no state`)
    return state
  }

  function queueOf(sender: Hex): SenderQueue {
    return contents.queues.get(sender) ?? new SenderQueue(sender, readSender(stateAfter(chain.head()), sender))
  }

  function lookAhead(): void {
    const next = blockAfter(chain.head())
    if (!sameRules(next, contents.next)) {
      for (const entry of contents.byHash.values()) {
        entry.meetsRules = meetsRules(entry.transaction, spec, next)
        contents.reencode(entry, encodingFor(entry.encoded, spec, next))
      }
    } else if (sameFees(next, contents.next)) return
    contents.judgeBy(next)
  }

  /** A fork can come by the clock alone, with no new head. */
  function followClock(): void {
    if (spec.forkAt(nextPosition(chain.head().header, host.clock)) !== contents.next.fork) lookAhead()
  }

  /** The state tells what a block's list of senders cannot: authorizations move nonces, and calls move balances. */
  function affectedQueues({ removed, added }: HeadChange): SenderQueue[] {
    if (contents.queues.size === 0) return []
    const changed = added.map((block) => chain.changedAccounts(block.hash))
    if (removed.length > 0 || changed.includes(undefined)) return [...contents.queues.values()]
    return [...new Set(changed.flat())].flatMap((address) => (address && contents.queues.get(address)) ?? [])
  }

  function followHead(change: HeadChange): void {
    const state = stateAfter(chain.head())
    const used: PooledTransaction[] = affectedQueues(change).flatMap((queue) => contents.reload(queue, state))
    lookAhead()
    if (rules.isFinalAtOnce) return

    for (const pooled of change.removed.length > 0 ? reclaimer(change.removed, departed.byHash) : []) {
      const queue = queueOf(pooled.sender)
      if (pooled.transaction.nonce < queue.account.nonce) used.push(pooled)
      else entrance.readmit(pooled, queue)
    }
    const included = new Set(change.added.flatMap((block) => block.transactions.map(({ hash }) => hash)))
    for (const pooled of used)
      if (pooled.transaction.type === BLOB_TYPE || !included.has(pooled.transaction.hash)) departed.keep(pooled)
  }

  function followFinality(): void {
    const finalized = chain.finalized()
    if (!finalized || finalized.hash === lastFinalized || departed.byHash.size === 0) return
    lastFinalized = finalized.hash
    departed.forgetUsedIn(stateAfter(finalized))
  }

  /** What the pool would offer if the head moved to this block. */
  function selectAfter(parentHash: Hex): TransactionSource {
    const parent = chain.block(parentHash)
    if (!parent) throw new UnknownParentError(`the parent ${shortHex(parentHash)} is not in this node's chain`)
    const abandoned = routeTo(chain, parent)?.removed ?? []
    const candidates = [...contents.byHash.values(), ...reclaimer(abandoned, departed.byHash)]
    const next = blockAfter(parent)
    return selectByFee(queueUp(candidates, stateAfter(parent), spec, next), next)
  }

  function sidecarIn({ encoded }: PooledTransaction) {
    return splitSidecar(encodingFor(encoded, spec, contents.next)).sidecar
  }

  chain.onHead(followHead)
  chain.onHead(followFinality)

  return {
    add(encoded) {
      followClock()
      return entrance.add(encoded)
    },
    get: (hash) => contents.byHash.get(hash),
    all: () => [...contents.queues.values()].flatMap((queue) => queue.entries),
    nextNonce: (sender) => queueOf(sender).nextNonce(),
    hasExecutable() {
      followClock()
      return contents.ready.size > 0
    },
    select(parentHash = chain.head().hash) {
      followClock()
      return parentHash === chain.head().hash ? selectByFee(contents.ready, contents.next) : selectAfter(parentHash)
    },
    blobs(versionedHashes) {
      followClock()
      return findBlobs(versionedHashes, [...contents.byHash.values(), ...departed.byHash.values()], sidecarIn)
    },
    sidecarOf(hash) {
      followClock()
      const pooled = contents.byHash.get(hash) ?? departed.byHash.get(hash)
      return pooled && sidecarIn(pooled)
    },
    usage: () => [
      { name: 'pool transactions', size: contents.peaks.count, limit: limits.countMax },
      { name: 'pool bytes', size: contents.peaks.bytes, limit: limits.bytesMax },
      { name: 'pool transactions of one sender', size: contents.peaks.ofOneSender, limit: limits.perSenderMax },
      departed.usage(),
    ],
    onAdded(listener) {
      listeners.add(listener)
      return () => listeners.delete(listener)
    },
  }
}
