import type { Hex } from '../../../base/hex.ts'
import { InvalidTransactionError } from '../chain/errors.ts'
import { decodeTransaction, senderOf } from '../chain/transaction.ts'
import { maxCost } from '../chain/transaction-rules.ts'
import type { ChainReader, ConsensusRules, HeadChange } from '../chain/types.ts'
import type { Host } from '../host/host.ts'
import type { StateView } from '../state/types.ts'
import { checkAgainstSender, checkAlone, checkReplacement } from './admission.ts'
import { Contents } from './contents.ts'
import { planEvictions } from './eviction.ts'
import { DEFAULT_POOL_LIMITS, type PoolLimits } from './limits.ts'
import { describeNextBlock, meetsRules, nextPosition, sameFees, sameRules } from './next-block.ts'
import { createReclaimer, type Reclaimer } from './reclaimer.ts'
import { selectByFee } from './selection.ts'
import { type Entry, readSender, SenderQueue } from './sender-queue.ts'
import { splitSidecar, verifyProofs, withCellProofs } from './sidecar.ts'
import type { Pool, PooledTransaction } from './types.ts'

interface PoolOptions {
  host: Host
  chain: ChainReader
  rules: ConsensusRules
  limits?: Partial<PoolLimits>
  reclaimer?: Reclaimer
}

/** A transaction leaves only when its nonce is used, when it is replaced, or with a `pool-evicted` event. */
export function createPool({ host, chain, rules, limits: chosen, reclaimer = createReclaimer() }: PoolOptions): Pool {
  const { spec } = chain
  const limits = { ...DEFAULT_POOL_LIMITS, ...chosen }
  const position = () => nextPosition(chain.head().header, host.clock)
  const contents = new Contents(describeNextBlock(chain, rules, position()))
  const listeners = new Set<(added: PooledTransaction) => void>()
  let arrivals = 0

  function headState(): StateView {
    const { hash } = chain.head()
    const state = chain.stateAt(hash)
    if (!state) throw new Error(`the head ${hash} has no state`)
    return state
  }

  function queueOf(sender: Hex): SenderQueue {
    return contents.queues.get(sender) ?? new SenderQueue(sender, readSender(headState(), sender))
  }

  function lookAhead(): void {
    const next = describeNextBlock(chain, rules, position())
    if (!sameRules(next, contents.next)) {
      const needsCellProofs = spec.isActive('osaka', next.position)
      for (const entry of contents.byHash.values()) {
        entry.meetsRules = meetsRules(entry.transaction, spec, next)
        if (needsCellProofs) contents.reencode(entry, withCellProofs(entry.encoded))
      }
    } else if (sameFees(next, contents.next)) return
    contents.judgeBy(next)
  }

  /** A fork can come by the clock alone, with no new head. */
  function followClock(): void {
    if (spec.forkAt(position()) !== contents.next.fork) lookAhead()
  }

  /** The state tells what a block's list of senders cannot: authorizations move nonces, and calls move balances. */
  function affectedQueues({ removed, added }: HeadChange): SenderQueue[] {
    if (contents.queues.size === 0) return []
    const changed = added.map((block) => chain.changedAccounts(block.hash))
    if (removed.length > 0 || changed.includes(undefined)) return [...contents.queues.values()]
    return [...new Set(changed.flat())].flatMap((address) => (address && contents.queues.get(address)) ?? [])
  }

  function followHead(change: HeadChange): void {
    let state: StateView | undefined
    for (const queue of affectedQueues(change)) {
      state ??= headState()
      for (const entry of contents.reload(queue, state)) reclaimer.left(entry)
    }
    lookAhead()
    for (const encoded of reclaimer.reclaim(change)) {
      try {
        add(spec.isActive('osaka', contents.next.position) ? withCellProofs(encoded) : encoded)
      } catch (error) {
        // Mostly the new branch includes it too.
        if (!(error instanceof InvalidTransactionError)) throw error
      }
    }
  }

  function add(encoded: Uint8Array): Entry {
    const { raw, sidecar } = splitSidecar(encoded)
    if (raw.length > limits.transactionBytesMax)
      throw new InvalidTransactionError(`oversized data: size ${raw.length}, limit ${limits.transactionBytesMax}`)
    const transaction = decodeTransaction(raw)
    if (contents.byHash.has(transaction.hash)) throw new InvalidTransactionError('already known')
    followClock()
    checkAlone(transaction, sidecar, spec, contents.next)

    const sender = senderOf(transaction)
    const entry = { transaction, sender, encoded, arrival: arrivals++, cost: maxCost(transaction), meetsRules: true }
    const queue = queueOf(sender)
    checkAgainstSender(entry, queue, contents.next)
    const replaced = queue.withNonce(transaction.nonce)
    if (replaced) checkReplacement(replaced.transaction, transaction)
    const evictions = planEvictions(contents, limits, queue, entry)
    // By far the dearest check, so it is the last.
    if (sidecar) verifyProofs(sidecar)

    if (replaced) contents.remove(queue, replaced)
    for (const { queue, entry, size, limit } of evictions) {
      contents.remove(queue, entry)
      host.emit({ type: 'pool-evicted', hash: entry.transaction.hash, size, limit })
    }
    contents.insert(queue, entry)
    host.emit({ type: 'pool-added', hash: transaction.hash })
    for (const listener of [...listeners]) listener(entry)
    return entry
  }

  chain.onHead(followHead)

  return {
    add,
    get: (hash) => contents.byHash.get(hash),
    all: () => [...contents.queues.values()].flatMap((queue) => queue.entries),
    nextNonce: (sender) => queueOf(sender).nextNonce(),
    hasExecutable() {
      followClock()
      return contents.ready.size > 0
    },
    select() {
      followClock()
      return selectByFee(contents.ready, contents.next)
    },
    onAdded(listener) {
      listeners.add(listener)
      return () => listeners.delete(listener)
    },
  }
}
