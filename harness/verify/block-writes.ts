import { bytesToBigInt, type Hex, toHex } from '../../base/hex.ts'
import { EMPTY_ACCOUNT, type Write } from './state-draft.ts'
import type { StateStore, StoredAccount } from './state-store.ts'

export interface Change<Value> {
  before: Value
  after: Value
}

/** Only what ends the step with another value than it began with. An absent account counts as an empty one. */
export interface AccountWrites {
  balance?: Change<bigint>
  nonce?: Change<bigint>
  code?: Change<Hex>
  /** By 32-byte slot. Of an account that is destroyed, only those that the step wrote: the rest have no known keys. */
  slots: Map<Hex, Change<bigint>>
}

/**
 * The changed accounts by address, for each EIP-7928 index: 0 is the opening system calls, 1 to n are the
 * transactions, and n+1 is the rewards, the withdrawals and the closing system calls.
 */
export type BlockWrites = Map<Hex, AccountWrites>[]

interface NetWrites {
  account?: Change<StoredAccount>
  slots: Map<Hex, Change<bigint>>
}

/** Of each account that was written, whether or not its balance moved. */
export function balanceChanges(writes: readonly Write[]): Map<Hex, Change<bigint>> {
  const balances = new Map<Hex, Change<bigint>>()
  for (const write of writes) {
    if (write.kind !== 'account') continue
    const before = balances.get(write.address)?.before ?? write.before?.balance ?? 0n
    balances.set(write.address, { before, after: write.after?.balance ?? 0n })
  }
  return balances
}

export function writesByStep(writes: readonly Write[], transactionCount: number, store: StateStore): BlockWrites {
  const steps = Array.from({ length: transactionCount + 2 }, () => new Map<Hex, NetWrites>())
  for (const write of writes) {
    const net = steps[write.step]?.get(write.address) ?? { slots: new Map() }
    steps[write.step]?.set(write.address, net)
    addWrite(net, write)
  }
  return steps.map((step) => {
    const accounts = [...step].map(([address, net]) => [address, changesOf(address, net, store)] as const)
    return new Map(accounts.filter(([, { balance, nonce, code, slots }]) => balance || nonce || code || slots.size > 0))
  })
}

function addWrite(net: NetWrites, write: Write): void {
  if (write.kind === 'slot') {
    const before = net.slots.get(write.slot)?.before ?? bytesToBigInt(write.before)
    net.slots.set(write.slot, { before, after: bytesToBigInt(write.after) })
  } else if (write.kind === 'account') {
    net.account = { before: net.account?.before ?? write.before ?? EMPTY_ACCOUNT, after: write.after ?? EMPTY_ACCOUNT }
    const losesStorage = write.after?.slots !== write.before?.slots
    if (losesStorage) for (const change of net.slots.values()) change.after = 0n
  }
}

function changesOf(address: Hex, { account, slots }: NetWrites, store: StateStore): AccountWrites {
  const changes: AccountWrites = { slots: new Map([...slots].filter(([, { before, after }]) => before !== after)) }
  if (!account) return changes
  const { before, after } = account
  for (const field of ['balance', 'nonce'] as const)
    if (before[field] !== after[field]) changes[field] = { before: before[field], after: after[field] }
  const codeOf = ({ codeHash }: StoredAccount) => toHex(store.code(codeHash, address))
  if (before.codeHash !== after.codeHash) changes.code = { before: codeOf(before), after: codeOf(after) }
  return changes
}
