import { type Hex, shortHex } from '../../base/hex.ts'
import type { EntryOf } from '../history/entries.ts'
import type { History } from '../history/history.ts'
import type { OracleChain, Outcome } from './oracle-chain.ts'

/** What the blocks of a history give when they are executed again. */
export interface Reexecution extends Pick<OracleChain, 'account' | 'storage' | 'call' | 'writesOf'> {
  outcome(hash: Hex): Outcome
  /** Whether the block and all its ancestors are recorded, so that its outcome is final. */
  hasReached(hash: Hex): boolean
}

const oracles = new WeakMap<History, () => Promise<Reexecution>>()

/** Each block is executed once, however many checks ask; a later call adds the blocks recorded since. */
export async function reexecute(history: History): Promise<Reexecution> {
  // The EVM loads only now, so that listing the checks or validating a scenario does not wait for it.
  const { OracleChain } = await import('./oracle-chain.ts')
  const update = oracles.get(history) ?? createOracle(history, new OracleChain(history.genesis))
  oracles.set(history, update)
  return update()
}

/** Every recorded block, each after its parent. */
export function blocksByHeight(history: History): EntryOf<'block'>[] {
  return history.all('block').toSorted((a, b) => Number(a.block.number) - Number(b.block.number))
}

function createOracle(history: History, chain: OracleChain): () => Promise<Reexecution> {
  // Checks may run side by side, and each block is to be added once.
  let queue: Promise<unknown> = Promise.resolve()
  function inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = queue.then(work)
    queue = result.catch(() => {})
    return result
  }

  const reexecution: Reexecution = {
    outcome: (hash) => chain.outcome(hash) ?? { kind: 'unknown', reason: gapBelow(history, hash) },
    hasReached: (hash) => chain.outcome(hash) !== undefined,
    account: (hash, address) => inTurn(() => chain.account(hash, address)),
    storage: (hash, address, slot) => inTurn(() => chain.storage(hash, address, slot)),
    call: (hash, to, data) => inTurn(() => chain.call(hash, to, data)),
    writesOf: (hash) => inTurn(() => chain.writesOf(hash)),
  }
  return () =>
    inTurn(async () => {
      for (const { block } of blocksByHeight(history)) await chain.add(block)
      return reexecution
    })
}

export function gapBelow(history: History, hash: Hex): string {
  const block = history.block(hash)?.block
  if (!block) return `block ${shortHex(hash)} was not recorded`
  return `an ancestor of block ${Number(block.number)} (${shortHex(hash)}) was not recorded`
}
