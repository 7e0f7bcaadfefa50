import { bigIntToBytes, fromHex, type Hex, toWord } from '../../../base/hex.ts'
import {
  decodeRlp,
  encodeRlp,
  type RlpItem,
  readBigInt,
  readBytes,
  readHex,
  readList,
  readNumber,
  UNBOUNDED,
} from '../chain/rlp.ts'

/**
 * A value after the step that changed it. Step 0 is the system calls before the transactions, 1 to n are the
 * transactions, and n + 1 is all that follows them.
 */
export interface Change<Value> {
  index: number
  value: Value
}

/** One entry of a block's access list (EIP-7928). A slot is 32 bytes, and is under changes or reads, never both. */
export interface AccountAccess {
  address: Hex
  storageChanges: { slot: Hex; changes: Change<bigint>[] }[]
  storageReads: Hex[]
  balanceChanges: Change<bigint>[]
  nonceChanges: Change<bigint>[]
  codeChanges: Change<Uint8Array>[]
}

/** The canonical RLP, whatever the order of the accounts, slots and changes. */
export function encodeAccessList(list: readonly AccountAccess[]): Uint8Array {
  return encodeRlp(sortedBy(list, ({ address }) => address).map(accountToRlp))
}

function accountToRlp(account: AccountAccess): RlpItem {
  const storageChanges = sortedBy(account.storageChanges, ({ slot }) => slot).map(({ slot, changes }) => [
    bigIntToBytes(BigInt(slot)),
    changesToRlp(changes, bigIntToBytes),
  ])
  return [
    fromHex(account.address),
    storageChanges,
    account.storageReads.toSorted().map((slot) => bigIntToBytes(BigInt(slot))),
    changesToRlp(account.balanceChanges, bigIntToBytes),
    changesToRlp(account.nonceChanges, bigIntToBytes),
    changesToRlp(account.codeChanges, (code) => code),
  ]
}

function changesToRlp<Value>(changes: readonly Change<Value>[], toBytes: (value: Value) => Uint8Array): RlpItem {
  return sortedBy(changes, ({ index }) => index).map(({ index, value }) => [bigIntToBytes(index), toBytes(value)])
}

function sortedBy<Item>(items: readonly Item[], keyOf: (item: Item) => Hex | number): readonly Item[] {
  return items.length < 2 ? items : items.toSorted((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1))
}

/** Throws `DecodeError` for another shape. The order is taken as it comes. */
export function decodeAccessList(bytes: Uint8Array): AccountAccess[] {
  const what = 'a block access list'
  return readList(decodeRlp(bytes, what, UNBOUNDED), what).map(readAccount)
}

function readAccount(item: RlpItem): AccountAccess {
  const [address, storageChanges, storageReads, balances, nonces, codes] = readList(item, 'an accessed account', 6)
  return {
    address: readHex(address, 'an accessed address', 20),
    storageChanges: readList(storageChanges, 'the changed slots').map((entry) => {
      const [slot, changes] = readList(entry, 'a changed slot', 2)
      return { slot: readSlot(slot), changes: readChanges(changes, 'a slot', readBigInt) }
    }),
    storageReads: readList(storageReads, 'the slots read').map(readSlot),
    balanceChanges: readChanges(balances, 'a balance', readBigInt),
    nonceChanges: readChanges(nonces, 'a nonce', readBigInt),
    codeChanges: readChanges(codes, 'code', readBytes),
  }
}

function readSlot(item: RlpItem | undefined): Hex {
  return toWord(readBigInt(item, 'an accessed slot'))
}

function readChanges<Value>(
  item: RlpItem | undefined,
  subject: string,
  read: (item: RlpItem | undefined, what: string) => Value,
): Change<Value>[] {
  return readList(item, `the changes of ${subject}`).map((change) => {
    const [index, value] = readList(change, `a change of ${subject}`, 2)
    return { index: readNumber(index, 'the index of a change'), value: read(value, `the new value of ${subject}`) }
  })
}
