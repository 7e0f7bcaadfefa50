import type { Hex } from '../../base/hex.ts'
import { canonicalChain } from '../history/canonical-chain.ts'
import { endsProcess } from '../history/conditions.ts'
import type { EntryOf } from '../history/entries.ts'
import type { History } from '../history/history.ts'

export interface Outstanding {
  submission: EntryOf<'submission'>
  /** The nodes that took it in and have had no reason to let go of it. */
  holders: string[]
  /** It, or one before it, offers less than the newest base fee, and is not owed unless that falls. */
  isPricedOut: boolean
}

/**
 * The accepted transactions that the network still owes: not included, not replaced, held by a node that has stayed
 * up, and able to go into a block once the owed ones before them have and the base fee allows.
 */
export function outstandingTransactions(history: History): Outstanding[] {
  const { nonces, balances, baseFee } = chainFacts(history)
  const holders = holdersOf(history)
  // Of several with one nonce, a node may hold any. The last one accepted is the one that can have replaced the rest.
  const latest = new Map<string, EntryOf<'submission'>>()
  for (const submission of history.all('submission'))
    if (submission.outcome === 'accepted') latest.set(`${submission.from} ${submission.nonce}`, submission)

  const outstanding: Outstanding[] = []
  for (const sender of new Set([...latest.values()].map(({ from }) => from))) {
    const account = history.genesis.alloc.get(sender)
    let balance = balances.get(sender) ?? account?.balance ?? 0n
    let isPricedOut = false
    for (let nonce = nonces.get(sender) ?? Number(account?.nonce ?? 0); ; nonce++) {
      const submission = latest.get(`${sender} ${nonce}`)
      const held = [...((submission && holders.get(submission.hash)) ?? [])]
      if (!submission || held.length === 0) break
      balance -= BigInt(submission.cost)
      if (balance < 0n) break
      isPricedOut ||= BigInt(submission.maxFeePerGas) < baseFee
      outstanding.push({ submission, holders: held, isPricedOut })
    }
  }
  return outstanding
}

/** Each account's next nonce and balance at the top of the chain, and the base fee there. */
function chainFacts(history: History) {
  const nonces = new Map<Hex, number>()
  const balances = new Map<string, bigint>()
  let baseFee = 0n
  for (const { block, balances: changed = {} } of canonicalChain(history)) {
    for (const { from, nonce } of block.transactions) nonces.set(from, Number(nonce) + 1)
    for (const [address, balance] of Object.entries(changed)) balances.set(address, BigInt(balance))
    baseFee = BigInt(block.baseFeePerGas ?? 0)
  }
  return { nonces, balances, baseFee }
}

/** A pool lives in memory, so it ends with its process; and a pool that is full may evict. */
function holdersOf(history: History): Map<Hex, Set<string>> {
  const pools = new Map<string, Set<Hex>>()
  const down = new Set<string>()
  // In real time the answer that accepts a transaction can arrive after the event that evicts it.
  const evicted = new Map<string, Set<Hex>>()
  const hold = (node: string, hash: Hex) =>
    down.has(node) || pools.set(node, (pools.get(node) ?? new Set<Hex>()).add(hash))
  for (const entry of history.entries) {
    if (entry.type === 'submission' && entry.outcome === 'accepted' && !evicted.get(entry.node)?.has(entry.hash))
      hold(entry.node, entry.hash)
    if (entry.type === 'lifecycle' && entry.change === 'started') down.delete(entry.node)
    if (entry.type === 'lifecycle' && endsProcess(entry.change)) {
      pools.delete(entry.node)
      evicted.delete(entry.node)
      down.add(entry.node)
    }
    if (entry.type !== 'event') continue
    const { node, event } = entry
    if (event.type === 'pool-added') hold(node, event.hash)
    if (event.type === 'pool-evicted' && event.size >= event.limit) {
      pools.get(node)?.delete(event.hash)
      evicted.set(node, (evicted.get(node) ?? new Set<Hex>()).add(event.hash))
    }
  }
  const holders = new Map<Hex, Set<string>>()
  for (const [node, hashes] of pools)
    for (const hash of hashes) holders.set(hash, (holders.get(hash) ?? new Set<string>()).add(node))
  return holders
}
