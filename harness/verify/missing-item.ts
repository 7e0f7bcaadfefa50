import { type Hex, shortHex } from '../../base/hex.ts'
import type { RpcBlock } from '../history/rpc-objects.ts'

/** `step` is the EIP-7928 index of the part of the block that needed it. */
export type MissingItem = { hash: Hex; step?: number } & (
  | { kind: 'node'; address: Hex; slot?: Hex; isSibling: boolean }
  | { kind: 'code'; address: Hex }
  | { kind: 'header'; number: number; askedNumber?: number }
)

/** Execution cannot go on without an item of the state or an ancestor. */
export class MissingItemError extends Error {
  override name = 'MissingItemError'
  readonly item: MissingItem
  /** The outcome turned out not to depend on the item. */
  isWaived = false

  constructor(item: MissingItem) {
    super(`the ${item.kind} ${item.hash} is missing`)
    this.item = item
  }
}

/** A phrase that follows "the witness lacks". */
export function describeMissing(item: MissingItem, block: RpcBlock): string {
  const user = stepName(item.step, block)
  if (item.kind === 'code') return `the code ${item.hash} of ${item.address}, needed by ${user}`
  if (item.kind === 'header') {
    const header = `the header of block ${item.number} (${item.hash})`
    if (item.askedNumber === undefined) return `${header}, the parent, whose state root anchors all else`
    return `${header}, needed for BLOCKHASH(${item.askedNumber}) by ${user}`
  }
  const subject = item.slot ? `slot ${item.slot} of ${item.address}` : `the account ${item.address}`
  return item.isSibling
    ? `the trie node ${item.hash}, the only child left in its branch once ${subject} is deleted by ${user}`
    : `the trie node ${item.hash} on the path to ${subject}, needed by ${user}`
}

function stepName(step: number | undefined, { transactions }: RpcBlock): string {
  if (step === undefined) return 'the block'
  if (step === 0) return 'the opening system calls'
  const transaction = transactions[step - 1]
  if (!transaction) return 'the rewards, withdrawals or closing system calls'
  return `transaction ${step - 1} (${shortHex(transaction.hash)})`
}
