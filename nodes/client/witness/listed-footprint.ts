import type { Hex } from '../../../base/hex.ts'
import { EMPTY_CODE_HASH, keccakHex } from '../../../base/keccak.ts'
import { isDelegation } from '../chain/transaction-rules.ts'
import type { Block, ChainSpec } from '../chain/types.ts'
import { NEW_ACCOUNT } from '../state/draft.ts'
import type { AccountChange, StateView } from '../state/types.ts'
import type { AccountAccess, Change } from './access-list.ts'
import type { Footprint } from './types.ts'

const BLOCKHASH_DEPTH_MAX = 256
const OPCODE = { blockhash: 0x40, push1: 0x60, push32: 0x7f, create: 0xf0, create2: 0xf5 }

/** What a block can have needed, judging by its access list alone. Where the list cannot tell, it takes more. */
export function listedFootprint(
  list: readonly AccountAccess[],
  { spec, block, parent }: { spec: ChainSpec; block: Block; parent: StateView },
): Footprint {
  const { header, transactions } = block
  // The list does not say whose code was read, so all of it counts.
  const codeHashes = new Set(list.map(({ address }) => parent.account(address)?.codeHash ?? EMPTY_CODE_HASH))
  codeHashes.delete(EMPTY_CODE_HASH)

  const runnable = [
    ...[...codeHashes].map((hash) => parent.code(hash)),
    ...list.flatMap(({ codeChanges }) => codeChanges.map(({ value }) => value)),
    ...transactions.filter(({ to }) => to === undefined).map(({ data }) => data),
  ]
  const receiptRoots = spec.isActive('byzantium', header) ? [] : transactions.map((_, position) => position + 1)

  return {
    keys: new Map(list.map((account) => [account.address, slotsOf(account)])),
    codeHashes: [...codeHashes],
    ancestorCount: runnable.some(mayAskForBlockHash) ? Math.min(header.number, BLOCKHASH_DEPTH_MAX) : 1,
    changesByRoot: [...receiptRoots, transactions.length + 1].map(
      (index) => new Map(list.map((account) => [account.address, changeUpTo(index, account, parent)])),
    ),
  }
}

function slotsOf({ storageChanges, storageReads }: AccountAccess): Hex[] {
  return [...storageChanges.map(({ slot }) => slot), ...storageReads]
}

/** The list does not say whether an empty account was touched, and so deleted (EIP-161). It counts as deleted. */
function changeUpTo(index: number, account: AccountAccess, parent: StateView): AccountChange | null {
  const latest = <Value>(changes: Change<Value>[]) => changes.findLast((change) => change.index <= index)?.value
  const before = parent.account(account.address) ?? NEW_ACCOUNT
  const nonce = latest(account.nonceChanges) ?? before.nonce
  const balance = latest(account.balanceChanges) ?? before.balance
  const code = latest(account.codeChanges)
  const codeHash = code ? keccakHex(code) : before.codeHash
  if (nonce === 0n && balance === 0n && codeHash === EMPTY_CODE_HASH) return null

  const storage = new Map<Hex, bigint>()
  for (const { slot, changes } of account.storageChanges) {
    const value = latest(changes)
    if (value !== undefined) storage.set(slot, value)
  }
  return { nonce, balance, codeHash, storageCleared: false, storage }
}

/** Code that creates a contract can run anything, because it puts the new code together in memory. */
function mayAskForBlockHash(code: Uint8Array): boolean {
  if (isDelegation(code)) return false
  for (let at = 0; at < code.length; at++) {
    const opcode = code[at] ?? 0
    if (opcode === OPCODE.blockhash || opcode === OPCODE.create || opcode === OPCODE.create2) return true
    if (opcode >= OPCODE.push1 && opcode <= OPCODE.push32) at += opcode - OPCODE.push1 + 1
  }
  return false
}
