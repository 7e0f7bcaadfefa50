import { LRUCache } from 'lru-cache'
import type { Hex } from '../../../base/hex.ts'
import { senderOf } from '../chain/transaction.ts'
import type { Body } from '../chain/types.ts'
import type { StateView } from '../state/types.ts'
import type { PrewarmTask } from './lease.ts'

/** A payload takes 32 transactions a turn, with two accounts each, and a task has to stay ahead of it. */
const READS_PER_TURN = 96
const CONTRACTS_KNOWN_MAX = 256
const SLOTS_KNOWN_MAX = 64

type Read = (view: StateView) => unknown

/** Guesses what a payload will read, without running it. */
interface Prewarmer {
  tasksFor(body: Body, parent: StateView): PrewarmTask[]
  /** A view that notes which slots are read. A cache that has to start empty gets those back first. */
  learnFrom(view: StateView): StateView
}

export function createPrewarmer(): Prewarmer {
  /** For each contract, the slot that was read longest ago comes first. */
  const knownSlots = new LRUCache<Hex, Set<Hex>>({ max: CONTRACTS_KNOWN_MAX })

  function learn(address: Hex, slot: Hex): void {
    const slots = knownSlots.get(address) ?? new Set()
    slots.delete(slot)
    knownSlots.set(address, slots.add(slot))
    const [oldest] = slots
    if (oldest && slots.size > SLOTS_KNOWN_MAX) slots.delete(oldest)
  }

  function* slotReads({ transactions }: Body): Generator<Read> {
    const called = new Set<Hex>()
    for (const { to, accessList } of transactions) {
      for (const { address, storageKeys } of accessList)
        for (const slot of storageKeys) yield (view) => view.storage(address, slot)
      if (!to || called.has(to)) continue
      called.add(to)
      for (const slot of [...(knownSlots.peek(to) ?? [])]) yield (view) => view.storage(to, slot)
    }
  }

  return {
    tasksFor(body, parent) {
      const hasSlots = body.transactions.some(({ to, accessList }) => accessList.length || (to && knownSlots.has(to)))
      return [accountReads(body), ...(hasSlots ? [slotReads(body)] : [])].map((reads) => taskOf(reads, parent))
    },

    learnFrom: (view) => ({
      ...view,
      storage(address, slot) {
        learn(address, slot)
        return view.storage(address, slot)
      },
    }),
  }
}

/** Recovering a sender is no extra work: the payload finds it done. */
function* accountReads({ transactions, withdrawals = [] }: Body): Generator<Read> {
  for (const transaction of transactions) {
    yield withCode(senderOf(transaction))
    if (transaction.to) yield withCode(transaction.to)
    for (const { address } of transaction.accessList) yield withCode(address)
    for (const { address } of transaction.authorizations) yield withCode(address)
  }
  for (const { address } of withdrawals) yield (view) => view.account(address)
}

function withCode(address: Hex): Read {
  return (view) => {
    const account = view.account(address)
    if (account) view.code(account.codeHash)
  }
}

function taskOf(reads: Iterator<Read>, parent: StateView): PrewarmTask {
  return (throughCache) => {
    const view = throughCache(parent)
    for (let count = 0; count < READS_PER_TURN; count++) {
      const next = reads.next()
      if (next.done) return false
      next.value(view)
    }
    return true
  }
}
