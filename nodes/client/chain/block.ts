import { bigIntToBytes, fromHex, type Hex } from '../../../base/hex.ts'
import { EMPTY_TRIE_ROOT, keccakHex } from '../../../base/keccak.ts'
import { listRoot } from '../state/list-root.ts'
import { DecodeError } from './errors.ts'
import { headerFromRlp, headerToRlp } from './header.ts'
import { encodeRlp, type RlpItem, readBigInt, readHex, readList } from './rlp.ts'
import { transactionFromRlp, transactionToRlp } from './transaction.ts'
import type { Block, Body, Header, Withdrawal } from './types.ts'

export function blockToRlp(block: Block): RlpItem[] {
  return [headerToRlp(block.header), ...bodyToRlp(block)]
}

export function blockFromRlp(item: RlpItem | undefined): Block {
  const items = readList(item, 'a block')
  if (items.length !== 3 && items.length !== 4)
    throw new DecodeError(`a block must have 3 or 4 items, not ${items.length}`)
  return { header: headerFromRlp(items[0]), ...bodyFromRlp(items.slice(1)) }
}

export function bodyToRlp({ transactions, ommers, withdrawals }: Body): RlpItem[] {
  const items = [transactions.map(transactionToRlp), ommers.map(headerToRlp)]
  return withdrawals ? [...items, withdrawals.map(withdrawalToRlp)] : items
}

export function bodyFromRlp(item: RlpItem | undefined): Body {
  const items = readList(item, 'a block body')
  if (items.length !== 2 && items.length !== 3)
    throw new DecodeError(`a block body must have 2 or 3 items, not ${items.length}`)
  const body: Body = {
    transactions: readList(items[0], 'transactions').map(transactionFromRlp),
    ommers: readList(items[1], 'ommers').map(headerFromRlp),
  }
  if (items[2]) body.withdrawals = readList(items[2], 'withdrawals').map(withdrawalFromRlp)
  return body
}

function withdrawalToRlp({ index, validatorIndex, address, amountGwei }: Withdrawal): RlpItem {
  return [bigIntToBytes(index), bigIntToBytes(validatorIndex), fromHex(address), bigIntToBytes(amountGwei)]
}

function withdrawalFromRlp(item: RlpItem): Withdrawal {
  const [index, validatorIndex, address, amount] = readList(item, 'a withdrawal', 4)
  return {
    index: readBigInt(index, "a withdrawal's index", 8),
    validatorIndex: readBigInt(validatorIndex, "a withdrawal's validator index", 8),
    address: readHex(address, "a withdrawal's address", 20),
    amountGwei: readBigInt(amount, "a withdrawal's amount", 8),
  }
}

type BodyRoots = Pick<Header, 'transactionsRoot' | 'ommersHash' | 'withdrawalsRoot'>

// A body is checked when it is built or read, proposed, and imported. Its list never changes.
const transactionRoots = new WeakMap<Body['transactions'], Hex>()

function rootOf(transactions: Body['transactions']): Hex {
  if (transactions.length === 0) return EMPTY_TRIE_ROOT
  const root = transactionRoots.get(transactions) ?? listRoot(transactions.map((tx) => tx.raw))
  transactionRoots.set(transactions, root)
  return root
}

/** The fields by which a header commits to this body. */
export function bodyRoots({ transactions, ommers, withdrawals }: Body): BodyRoots {
  const roots: BodyRoots = {
    transactionsRoot: rootOf(transactions),
    ommersHash: keccakHex(encodeRlp(ommers.map(headerToRlp))),
  }
  if (withdrawals) roots.withdrawalsRoot = listRoot(withdrawals.map(withdrawalToRlp).map(encodeRlp))
  return roots
}

export function bodyMatches(header: Header, body: Body): boolean {
  const roots = bodyRoots(body)
  return (
    roots.transactionsRoot === header.transactionsRoot &&
    roots.ommersHash === header.ommersHash &&
    roots.withdrawalsRoot === header.withdrawalsRoot
  )
}
