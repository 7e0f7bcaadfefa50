import type { Hex } from '../../base/hex.ts'
import { canonicalChain } from '../history/canonical-chain.ts'
import type { History } from '../history/history.ts'
import type { RpcBlock, RpcReceipt } from '../history/rpc-objects.ts'
import { Custody } from '../load/custody.ts'
import type { Candidate, NonceUse } from '../load/nonce-uses.ts'

export interface Outstanding {
  use: NonceUse
  /** The newest of those with this nonce that a node holds. Any of them would settle the debt. */
  transaction: Candidate
  /** The nodes that took it in and have had no reason to let go of it. */
  holders: string[]
  /** It, or one before it, offers less than the newest base fee, and is not owed unless that falls. */
  isPricedOut: boolean
}

/**
 * The transactions that the network still owes: accepted or once included, not in the chain now, not replaced, held by a
 * node that has stayed up, and able to go into a block once the owed ones before them have and the base fee allows.
 */
export function outstandingTransactions(history: History): Outstanding[] {
  const { nonces, balances, baseFee } = chainFacts(history)
  const custody = Custody.of(history)
  const outstanding: Outstanding[] = []
  for (const sender of custody.uses.senders()) {
    const account = history.genesis.alloc.get(sender)
    let balance = balances.get(sender) ?? account?.balance ?? 0n
    let isPricedOut = false
    for (let nonce = nonces.get(sender) ?? Number(account?.nonce ?? 0); ; nonce++) {
      const use = custody.uses.of(sender, nonce)
      const transaction = use?.candidates.findLast((candidate) => custody.holdersOf([candidate]).length > 0)
      if (!use || !transaction) break
      balance -= transaction.cost
      if (balance < 0n) break
      isPricedOut ||= transaction.maxFeePerGas < baseFee
      outstanding.push({ use, transaction, holders: custody.holdersOf([transaction]), isPricedOut })
    }
  }
  return outstanding
}

/** Each account's next nonce and balance at the top of the chain, and the base fee there. */
function chainFacts(history: History) {
  const nonces = new Map<Hex, number>()
  const balances = new Map<string, bigint>()
  let baseFee = 0n
  const balanceOf = (address: Hex) => balances.get(address) ?? history.genesis.alloc.get(address)?.balance ?? 0n
  for (const entry of canonicalChain(history)) {
    const { block, receipts, balances: changed } = history.withBalances(entry)
    // Where no node lists the changes, the transactions tell all but what contracts pay out.
    for (const [address, wei] of changed ? [] : paymentsIn(block, receipts))
      balances.set(address, balanceOf(address) + wei)
    for (const { from, nonce } of block.transactions) nonces.set(from, Number(nonce) + 1)
    for (const [address, balance] of Object.entries(changed ?? {})) balances.set(address, BigInt(balance))
    baseFee = BigInt(block.baseFeePerGas ?? 0)
  }
  return { nonces, balances, baseFee }
}

function paymentsIn({ transactions }: RpcBlock, receipts: RpcReceipt[] = []): [address: Hex, wei: bigint][] {
  return transactions.flatMap(({ from, to, value }, index): [Hex, bigint][] => {
    const { status, gasUsed = 0, effectiveGasPrice = 0, blobGasUsed = 0, blobGasPrice = 0 } = receipts[index] ?? {}
    const fee = BigInt(gasUsed) * BigInt(effectiveGasPrice) + BigInt(blobGasUsed) * BigInt(blobGasPrice)
    const sent = status === '0x0' ? 0n : BigInt(value)
    return [
      [from, -fee - sent],
      [to ?? from, to ? sent : 0n],
    ]
  })
}
