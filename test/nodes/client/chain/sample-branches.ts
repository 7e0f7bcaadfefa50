import { expect } from 'vitest'
import { RECIPIENT } from './sample-transactions.ts'
import { ACCOUNTS, growBranch, signTransaction } from './test-chain.ts'
import { withChain } from './with-chain.ts'

const paying = (account, nonce, value) => signTransaction(ACCOUNTS[account], { to: RECIPIENT, nonce, value })

/**
 * Two branches on block 1: `A` of six blocks, and `B` of two. Each block pays `RECIPIENT`. The first transaction of
 * `A` is also in the second block of `B`.
 */
export let GENESIS, SHARED, A, B
await withChain({}, async (chain) => {
  GENESIS = chain.head()
  ;[SHARED] = await growBranch(chain, GENESIS, [[await paying(0, 0, 1n)]])
  const own = await Promise.all([1, 2, 3, 4, 5, 6].map((nonce) => paying(0, nonce, 10n)))
  A = await growBranch(
    chain,
    SHARED,
    own.map((raw) => [raw]),
  )
  B = await growBranch(chain, SHARED, [[await paying(1, 0, 100n)], [await paying(1, 1, 100n), own[0]]])
})

const ALL = [SHARED, ...A, ...B]

export async function insertAll(chain) {
  for (const block of ALL) await chain.insert(block)
}

function chainOf(block) {
  if (!block || block.hash === GENESIS.hash) return []
  return [...chainOf(ALL.find(({ hash }) => hash === block.header.parentHash)), block]
}

/** The indexes are those of this block's chain alone, and each stored block is whole, with its own state. */
export function expectHeadAt(chain, head) {
  const canonical = chainOf(head)
  expect(chain.head().hash).toBe(head.hash)
  expect(ALL.map((_, index) => chain.hashAt(index + 1))).toEqual(ALL.map((_, index) => canonical[index]?.hash))

  const places = new Map(
    canonical.flatMap(({ hash: blockHash, transactions }) =>
      transactions.map(({ hash }, index) => [hash, { blockHash, index }]),
    ),
  )
  const hashes = ALL.flatMap(({ transactions }) => transactions.map(({ hash }) => hash))
  expect(hashes.map((hash) => chain.locate(hash))).toEqual(hashes.map((hash) => places.get(hash)))

  const stored = ALL.filter((block) => canonical.includes(block) || chain.header(block.hash))
  const paidUpTo = (block) => chainOf(block).reduce((sum, { transactions }) => sum + paidIn(transactions), 0n)
  expect(
    stored.map(({ hash }) => [chain.receipts(hash).length, chain.stateAt(hash).account(RECIPIENT).balance]),
  ).toEqual(stored.map((block) => [block.transactions.length, paidUpTo(block)]))
}

const paidIn = (transactions) => transactions.reduce((sum, { value }) => sum + value, 0n)
