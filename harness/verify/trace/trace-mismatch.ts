import { type Hex, shortHex } from '../../../base/hex.ts'
import type { EntryOf } from '../../history/entries.ts'
import type { History } from '../../history/history.ts'
import type { RpcBlock, RpcReceipt } from '../../history/rpc-objects.ts'
import type { ListedWrites } from '../../history/served-facts.ts'
import type { BlockWrites } from '../block-writes.ts'
import { firstWrongReceipt } from './receipts.ts'
import { firstWriteDifferences, type WriteDifference } from './writes.ts'

const DIFFERENCES_SHOWN_MAX = 3
const SUBJECTS: Record<string, string> = { balance: 'balance', nonce: 'nonce', code: 'code hash' }

/** What a block does according to an oracle. */
interface Reference {
  name: string
  writes: BlockWrites
  receipts: RpcReceipt[]
}

/** What it does according to a node. */
export interface Claim {
  name: string
  writes: ListedWrites
}

export function accessListOf(history: History, hash: Hex): Claim | undefined {
  const list = history.all('access-list').find((entry) => entry.hash === hash)
  return list && { name: list.node, writes: list.writes }
}

/** Lines that lead from a wrong root to the first step, account and slot that differ, or as far as the record allows. */
export function traceMismatch(entry: EntryOf<'block'>, claim: Claim | undefined, reference: Reference): string[] {
  const { block, receipts } = entry
  const receipt = receipts && firstWrongReceipt(receipts, reference.receipts, reference.name)
  const receiptLine = receipt && `${stepName(block, receipt.index + 1)} has the first wrong receipt, ${receipt.phrase}`
  const lines = receiptLine ? [receiptLine] : []
  if (!claim) return traceWithoutWrites(entry, reference, lines)

  const differences = firstWriteDifferences(claim.writes, reference.writes)
  const [first] = differences
  if (!first) {
    const cause = receipt
      ? ''
      : ', so the root is computed wrongly, or over a wrong state that the block does not change'
    return [...lines, `${claim.name} and ${reference.name} agree on every write of the block${cause}`]
  }
  const hidden = differences.length - DIFFERENCES_SHOWN_MAX
  return [
    ...(receipt && receipt.index + 1 < first.index ? lines : []),
    `the first writes that differ are those of ${stepName(block, first.index)}:`,
    ...differences.slice(0, DIFFERENCES_SHOWN_MAX).map((each) => `  ${describe(each, claim.name, reference.name)}`),
    ...(hidden > 0 ? [`  and ${hidden} more`] : []),
  ]
}

function traceWithoutWrites(entry: EntryOf<'block'>, reference: Reference, receiptLines: string[]): string[] {
  const lines = [...receiptLines, ...firstWrongBalance(entry, reference)]
  const reason = 'no node answered eth_getBlockAccessList for this block'
  if (lines.length > 0) return [...lines, `the trace gets no further, to a slot or an earlier write: ${reason}`]
  const parts = (['receipts', 'balances'] as const).filter((part) => entry[part])
  const agreement = parts.length > 0 ? `its ${parts.join(' and ')} agree with ${reference.name}, and ` : ''
  return [`the trace finds no transaction, account or slot: ${agreement}${reason}`]
}

/** Only the balance after the whole block is known, so the account that is settled earliest says the most. */
function firstWrongBalance({ block, balances }: EntryOf<'block'>, { name, writes }: Reference): string[] {
  const ends = new Map<Hex, { index: number; wei: bigint }>()
  for (const [index, accounts] of writes.entries())
    for (const [address, { balance }] of accounts) if (balance) ends.set(address, { index, wei: balance.after })
  const wrong = [...ends]
    .map(([address, end]) => ({ address, ...end, served: balances?.[address] }))
    .filter(({ served, wei }) => served && BigInt(served) !== wei)
    .sort((a, b) => a.index - b.index)
  return wrong.slice(0, 1).map(({ address, index, wei, served = '0x0' }) => {
    const last = `the last to change it is ${stepName(block, index)}`
    return `${address} ends with ${BigInt(served)} wei, but ${name} gives ${wei}; ${last}`
  })
}

function stepName({ transactions }: RpcBlock, index: number): string {
  const transaction = transactions[index - 1]
  if (transaction) return `transaction ${index - 1} (${shortHex(transaction.hash)})`
  return index === 0 ? 'the opening system calls' : 'the rewards, withdrawals and closing system calls'
}

function describe({ address, field, listed, expected }: WriteDifference, claimant: string, oracle: string): string {
  const isCount = field === 'balance' || field === 'nonce'
  const subject = SUBJECTS[field] ?? `slot ${field}`
  const deed = (value?: Hex) => (value ? `writes ${isCount ? BigInt(value) : value}` : 'leaves it as it was')
  return `account ${address}, ${subject}: ${claimant} ${deed(listed)}, ${oracle} ${deed(expected)}`
}
