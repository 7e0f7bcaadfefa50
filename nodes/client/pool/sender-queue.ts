import type { Hex } from '../../../base/hex.ts'
import { EMPTY_CODE_HASH } from '../../../base/keccak.ts'
import { isDelegation, maxCost } from '../chain/transaction-rules.ts'
import type { StateView } from '../state/types.ts'
import { type NextBlock, paysFees } from './next-block.ts'
import type { PooledTransaction } from './types.ts'

export interface Entry extends PooledTransaction {
  /** Counts up from one accepted transaction to the next. */
  arrival: number
  /** The most that it can take from the sender's balance. */
  cost: bigint
  /** A fork, a lower gas limit or a reorg can make it false. */
  meetsRules: boolean
}

export function entryOf(
  { transaction, sender, encoded }: PooledTransaction,
  arrival: number,
  meetsRules: boolean,
): Entry {
  return { transaction, sender, encoded, arrival, cost: maxCost(transaction), meetsRules }
}

interface SenderAccount {
  nonce: bigint
  balance: bigint
  code: 'none' | 'delegation' | 'contract'
}

export function readSender(state: StateView, address: Hex): SenderAccount {
  const { nonce = 0n, balance = 0n, codeHash = EMPTY_CODE_HASH } = state.account(address) ?? {}
  if (codeHash === EMPTY_CODE_HASH) return { nonce, balance, code: 'none' }
  return { nonce, balance, code: isDelegation(state.code(codeHash)) ? 'delegation' : 'contract' }
}

/** EIP-3607 bars an account with code, unless that code is an EIP-7702 delegation. */
export function canSend({ code }: SenderAccount, next: NextBlock): boolean {
  return code === 'none' || (code === 'delegation' && next.allowsDelegations)
}

/** One sender's transactions in nonce order, with its account at the head. */
export class SenderQueue {
  readonly address: Hex
  #account: SenderAccount
  readonly #entries: Entry[] = []
  #totalCost = 0n
  /** How far the executable run is known to reach under `next`, so that a burst is not walked once a transaction. */
  #run: { next: NextBlock; length: number; cost: bigint } | undefined

  constructor(address: Hex, account: SenderAccount) {
    this.address = address
    this.#account = account
  }

  get account(): SenderAccount {
    return this.#account
  }

  get entries(): readonly Entry[] {
    return this.#entries
  }

  withNonce(nonce: bigint): Entry | undefined {
    const entry = this.#entries[this.#countBelow(nonce)]
    return entry?.transaction.nonce === nonce ? entry : undefined
  }

  costBelow(nonce: bigint): bigint {
    return this.#entries.slice(this.#countBelow(nonce)).reduce((cost, entry) => cost - entry.cost, this.#totalCost)
  }

  nextNonce(): bigint {
    const { nonce } = this.#account
    return nonce + BigInt(this.#firstIndex((entry, index) => entry.transaction.nonce !== nonce + BigInt(index)))
  }

  /** How many, from the first on, could go into the next block one after the other. */
  executableCount(next: NextBlock): number {
    if (this.#run?.next !== next) this.#run = { next, length: 0, cost: 0n }
    const run = this.#run
    for (let entry = this.#entries[run.length]; entry; entry = this.#entries[run.length]) {
      if (!this.#canFollow(entry, run.length, run.cost, next)) break
      run.length++
      run.cost += entry.cost
    }
    return run.length
  }

  hasExecutable(next: NextBlock): boolean {
    const first = this.#entries[0]
    return first !== undefined && this.#canFollow(first, 0, 0n, next)
  }

  wouldBeExecutable(newcomer: Entry, next: NextBlock): boolean {
    const { nonce } = newcomer.transaction
    const index = this.#countBelow(nonce)
    return index <= this.executableCount(next) && this.#canFollow(newcomer, index, this.costBelow(nonce), next)
  }

  /** Its nonce must be free. */
  insert(entry: Entry): void {
    this.#entries.splice(this.#countBelow(entry.transaction.nonce), 0, entry)
    this.#totalCost += entry.cost
  }

  remove(entry: Entry): void {
    this.#entries.splice(this.#countBelow(entry.transaction.nonce), 1)
    this.#totalCost -= entry.cost
    this.#run = undefined
  }

  /** Takes out, and returns, the transactions whose nonce the account has used. */
  moveTo(account: SenderAccount): Entry[] {
    this.#account = account
    this.#run = undefined
    const used = this.#entries.splice(0, this.#countBelow(account.nonce))
    for (const entry of used) this.#totalCost -= entry.cost
    return used
  }

  #countBelow(nonce: bigint): number {
    return this.#firstIndex((entry) => entry.transaction.nonce >= nonce)
  }

  #canFollow(entry: Entry, countBefore: number, costBefore: bigint, next: NextBlock): boolean {
    const { nonce, balance } = this.#account
    return (
      canSend(this.#account, next) &&
      entry.meetsRules &&
      entry.transaction.nonce === nonce + BigInt(countBefore) &&
      costBefore + entry.cost <= balance &&
      paysFees(entry.transaction, next)
    )
  }

  /** By bisection: what holds for one entry must hold for all later ones. */
  #firstIndex(holds: (entry: Entry, index: number) => boolean): number {
    let low = 0
    let high = this.#entries.length
    while (low < high) {
      const middle = (low + high) >> 1
      const entry = this.#entries[middle]
      if (entry && holds(entry, middle)) high = middle
      else low = middle + 1
    }
    return low
  }
}
