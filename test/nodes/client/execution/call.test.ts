import { expect, it } from 'vitest'
import { bytesToBigInt, fromHex, toWord } from '../../../../base/hex.ts'
import { decodeTransaction } from '../../../../nodes/client/chain/transaction.ts'
import { blobHashes, RECIPIENT, SAMPLE_FIELDS } from '../chain/sample-transactions.ts'
import { ACCOUNTS, BALANCE, forksUpTo, mine, signTransaction } from '../chain/test-chain.ts'
import { withChain } from '../chain/with-chain.ts'

const [alice] = ACCOUNTS
const returning = (code) => `0x${code}60005260206000f3`

/** The result of each request in turn, on a chain whose `RECIPIENT` has this code. */
async function callsOf(code, requests, overrides = {}) {
  const results = []
  await withChain({ alloc: [[RECIPIENT, { code }]], ...overrides }, async (chain) => {
    for (const request of requests) results.push(await chain.call({ to: RECIPIENT, ...request }, chain.genesisHash))
  })
  return results
}

const wordsOf = async (...args) => (await callsOf(...args)).map(({ output }) => bytesToBigInt(output))

it.each([0, 1, 2, 3, 4])('uses the gas that a transaction of type %i then uses, refund included', (type) => {
  const clearing = { code: '0x5f600155', storage: new Map([[toWord(1), 1n]]) }
  return withChain({ alloc: [[RECIPIENT, clearing]] }, async (chain) => {
    const tx = decodeTransaction(await signTransaction(alice, SAMPLE_FIELDS[type]))
    const result = await chain.call({ ...tx, from: alice.address, gas: tx.gasLimit }, chain.genesisHash)
    expect(chain.stateAt(chain.genesisHash).storage(RECIPIENT, toWord(1))).toBe(1n)
    expect(result).toMatchObject({ status: 'success', gasUsed: (await mine(chain, [tx])).header.gasUsed })
  })
})

it('follows a delegation that the call itself sets', async () => {
  const { authorizations } = decodeTransaction(await signTransaction(alice, SAMPLE_FIELDS[4]))
  const to = ACCOUNTS[9].address
  expect(await wordsOf(returning('30'), [{ to, authorizations }, { to }])).toEqual([BigInt(to), 0n])
})

it.each(['byzantium', 'london', 'osaka'])('runs from a contract, which keeps its code, under %s', async (fork) => {
  const code = returning('333b')
  const requests = [{ from: RECIPIENT }, { from: alice.address }, { from: RECIPIENT }]
  const size = BigInt(fromHex(code).length)
  expect(await wordsOf(code, requests, { forks: forksUpTo(fork) })).toEqual([size, 0n, size])
})

it('sees a base fee only if it offers fees', async () => {
  const offers = [{}, { maxFeePerGas: 10n ** 9n }, { maxPriorityFeePerGas: 1n }]
  const requests = offers.map((fees) => ({ from: alice.address, ...fees }))
  expect(await wordsOf(returning('48'), requests)).toEqual([0n, 10n ** 9n, 10n ** 9n])
})

it('runs on a genesis block that lacks the fields of its fork', async () => {
  const forks = [{ fork: 'cancun', timestamp: 0n }]
  expect(await wordsOf(returning('484a01'), [{}, { blobHashes: blobHashes(1) }], { forks })).toEqual([1n, 0n])
})

it("has the block's gas limit, and never more than 50 million", async () => {
  const gasGiven = async (gasLimit, request) =>
    (await callsOf('0xfe', [request], { header: { gasLimit }, forks: forksUpTo('osaka') }))[0].gasUsed
  expect(await gasGiven(30_000_000n, {})).toBe(30_000_000n)
  expect(await gasGiven(2n ** 53n, {})).toBe(50_000_000n)
  expect(await gasGiven(30_000_000n, { gas: 2n ** 70n })).toBe(50_000_000n)
})

it('tells a revert, with its data, from a halt', async () => {
  expect(await callsOf('0x60015ffd', [{}, { gas: 21_001n }])).toEqual([
    { status: 'reverted', output: Uint8Array.of(0), gasUsed: 21_008n },
    { status: 'halted', output: new Uint8Array(0), gasUsed: 21_001n, reason: 'out of gas' },
  ])
})

const authorization = { chainId: 0n, address: RECIPIENT, nonce: 0n, yParity: 0n, r: 1n, s: 1n }

it.each([
  [{ gas: 20_999n }, /intrinsic gas too low/],
  [{ value: BALANCE + 1n }, /insufficient funds/],
  [{ maxFeePerGas: 2n ** 256n }, /insufficient funds/],
  [{ maxFeePerGas: 1n }, /less than block base fee/],
  [{ authorizations: [authorization], to: undefined }, /cannot create a contract/],
  [{ authorizations: [authorization], blobHashes: blobHashes(1) }, /both authorizations and blobs/],
  [{ authorizations: [{ ...authorization, nonce: 2n ** 64n }] }, /authorization 0 .* out of range/],
])('is invalid in case %#', async (request, reason) => {
  const [result] = await callsOf('0x', [{ from: alice.address, ...request }])
  expect(result).toMatchObject({ status: 'invalid', reason: expect.stringMatching(reason) })
})
