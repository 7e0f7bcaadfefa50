import { expect, it } from 'vitest'
import { senderOf } from '../../../../nodes/client/chain/transaction.ts'
import { blobHashes, RECIPIENT, SAMPLE_FIELDS } from './sample-transactions.ts'
import { ACCOUNTS, BALANCE, buildNext, forksUpTo, mine, signTransaction } from './test-chain.ts'
import { withChain } from './with-chain.ts'

const signAll = (list) =>
  Promise.all(list.map(([sender, fields]) => signTransaction(ACCOUNTS[sender], { to: RECIPIENT, ...fields })))

/** The sender and nonce of each transaction that is included, once another node has accepted the block. */
async function included(chain, other, list) {
  const block = await buildNext(chain, await signAll(list))
  await other.import(block)
  return block.transactions.map((tx) => [ACCOUNTS.findIndex(({ address }) => address === senderOf(tx)), tx.nonce])
}

it('leaves out a sender whose transaction fails or does not fit, and goes on', () =>
  withChain({ header: { gasLimit: 100_000n } }, async (chain, { open }) => {
    const offered = [
      [0, { value: BALANCE }],
      [0, {}],
      [1, {}],
      [2, { gas: 79_001n }],
      [3, { gas: 79_000n }],
    ]
    expect(await included(chain, await open('other'), offered)).toEqual([
      [1, 0n],
      [3, 0n],
    ])
  }))

it('keeps the later transactions of a sender whose first is in the chain already', () =>
  withChain({}, async (chain, { open }) => {
    const other = await open('other')
    await other.import(await mine(chain, await signAll([[0, {}]])))
    const offered = [0, 1].map((nonce) => [0, { nonce }])
    expect(await included(chain, other, offered)).toEqual([[0, 1n]])
  }))

it("takes as many blobs as the genesis allows, beyond the fork's own limit", () => {
  const blobSchedule = { prague: { target: 6, max: 12, baseFeeUpdateFraction: 5_007_716n } }
  return withChain({ blobSchedule }, async (chain, { open }) => {
    const offered = [10, 3, 2].map((count, sender) => [
      sender,
      { ...SAMPLE_FIELDS[3], blobVersionedHashes: blobHashes(count) },
    ])
    expect((await included(chain, await open('other'), offered)).map(([sender]) => sender)).toEqual([0, 2])
  })
})

it('keeps a block small enough for one message, whatever the gas limit', () =>
  withChain({ header: { gasLimit: 10n ** 12n } }, async (chain) => {
    const [large, small] = await signAll([
      [0, { data: `0x${'00'.repeat(4 * 1024 * 1024)}`, gas: 10n ** 9n }],
      [1, {}],
    ])
    const block = await buildNext(chain, [large, small])
    expect(block.transactions.map((tx) => tx.raw.length)).toEqual([small.length])
  }))

it.each([
  [1_024_000n, undefined, 1_024_000n],
  [1_024_000n, 1_024_500n, 1_024_500n],
  [1_024_000n, 2n ** 64n, 1_024_999n],
  [1_024_000n, 0n, 1_023_001n],
  [5001n, 0n, 5000n],
])('moves a gas limit of %s towards %s as far as %s', (gasLimit, targetGasLimit, expected) =>
  withChain({ header: { gasLimit } }, async (chain) => {
    expect((await mine(chain, [], { targetGasLimit })).header.gasLimit).toBe(expected)
  }),
)

it.each([
  ['osaka', undefined],
  ['amsterdam', 7n],
])('under %s, gives a block of slot 7 the slot number %s', (fork, expected) =>
  withChain({ forks: forksUpTo(fork) }, async (chain) => {
    expect((await mine(chain, [], { slotNumber: 7n })).header.slotNumber).toBe(expected)
  }),
)
