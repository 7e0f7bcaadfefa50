import fc from 'fast-check'
import { hashAuthorization } from 'viem/utils'
import { describe, expect, test } from 'vitest'
import { fromHex, ZERO_HASH } from '../../../../base/hex.ts'
import { InvalidTransactionError } from '../../../../nodes/client/chain/errors.ts'
import { ACCOUNTS, BALANCE, CHAIN_ID, COINBASE, forksUpTo, signHash } from '../chain/test-chain.ts'
import { GWEI, hashesOf, openTestPool, RECIPIENT, tipping, transfer } from './test-pool.ts'

describe('selection', () => {
  test('a transaction behind a gap waits until the gap is filled', async () => {
    const { pool, selected } = await openTestPool()
    const raws = await Promise.all([0, 1, 2].map((nonce) => transfer(0, nonce)))
    const progress = () => [pool.hasExecutable(), pool.nextNonce(ACCOUNTS[0].address), selected()]
    pool.add(raws[2])
    expect(progress()).toEqual([false, 0n, []])
    pool.add(raws[0])
    expect(progress()).toEqual([true, 1n, hashesOf([raws[0]])])
    pool.add(raws[1])
    expect(progress()).toEqual([true, 3n, hashesOf(raws)])
  })

  test('goes by the tip that is really paid, then by arrival, and keeps nonce order', async () => {
    const { pool, selected } = await openTestPool()
    const raws = await Promise.all([
      transfer(4, 0, { maxFeePerGas: 2n * GWEI, maxPriorityFeePerGas: 2n * GWEI }),
      transfer(3, 0, tipping(2)),
      transfer(2, 0, tipping(2)),
      transfer(2, 1, tipping(9)),
      transfer(0, 0, tipping(2)),
      transfer(1, 0, { gasPrice: 6n * GWEI }),
    ])
    for (const raw of raws) pool.add(raw)
    expect(selected()).toEqual(hashesOf([5, 1, 2, 3, 4, 0].map((index) => raws[index])))
  })

  test('can skip a sender, and does not see later changes', async () => {
    const { pool } = await openTestPool()
    const raws = await Promise.all([transfer(0, 0, tipping(5)), transfer(0, 1, tipping(5)), transfer(1)])
    for (const raw of raws) pool.add(raw)
    const source = pool.select()
    pool.add(await transfer(1, 1))
    const first = source.next()
    source.skipSender()
    expect([first.hash, source.next().hash, source.next()]).toEqual([...hashesOf([raws[0], raws[2]]), undefined])
  })

  test('is exactly what the builder includes, and nothing else leaves the pool', async () => {
    const offer = fc.record({
      account: fc.nat(2),
      nonce: fc.nat(3),
      maxFeePerGas: fc.constantFrom(GWEI / 2n, (GWEI * 4n) / 5n, 2n * GWEI, 5n * GWEI),
      value: fc.constantFrom(0n, BALANCE / 2n),
    })
    const property = fc.asyncProperty(fc.array(fc.array(offer, { maxLength: 8 }), { maxLength: 4 }), async (rounds) => {
      const { pool, chain, world, selected } = await openTestPool()
      const slots = new Map()
      for (const offers of rounds) {
        for (const { account, nonce, ...fields } of offers) {
          const raw = await transfer(account, nonce, fields)
          try {
            slots.set(`${account}/${nonce}`, pool.add(raw).transaction.hash)
          } catch (error) {
            if (!(error instanceof InvalidTransactionError)) throw error
          }
        }
        const expected = selected()
        expect(pool.hasExecutable()).toBe(expected.length > 0)
        const attributes = { timestamp: 1n, coinbase: COINBASE, extraData: '0x', difficulty: 1n, mixHash: ZERO_HASH }
        const block = await world.drive(() => chain.build(chain.head().hash, attributes, pool.select()))
        expect(block.transactions.map(({ hash }) => hash)).toEqual(expected)
        await world.drive(() => chain.import(block))
        for (const hash of slots.values()) expect(Boolean(pool.get(hash))).toBe(!chain.locate(hash))
      }
    })
    await fc.assert(property, { seed: 1, numRuns: 25 })
  })
})

describe('a new head', () => {
  test('takes out the transactions whose nonce is used, by whichever transaction', async () => {
    const { pool, mine, held, selected } = await openTestPool()
    const raws = await Promise.all([0, 1, 2].map((nonce) => transfer(0, nonce)))
    for (const raw of raws) pool.add(raw)
    await mine([raws[0], await transfer(0, 1, { value: 5n })])
    expect([held(), selected()]).toEqual([hashesOf([raws[2]]), hashesOf([raws[2]])])
  })

  test('follows a nonce that an authorization moved', async () => {
    const { pool, mine, held } = await openTestPool()
    const raws = await Promise.all([transfer(0, 0), transfer(0, 1)])
    for (const raw of raws) pool.add(raw)
    const authorization = { chainId: CHAIN_ID, address: RECIPIENT, nonce: 0 }
    const signature = signHash(ACCOUNTS[0], fromHex(hashAuthorization(authorization)))
    await mine([await transfer(1, 0, { authorizationList: [{ ...authorization, ...signature }] })])
    expect([held(), pool.hasExecutable()]).toEqual([hashesOf([raws[1]]), true])
  })

  test('keeps a transaction that became unaffordable, until its sender is paid', async () => {
    const { pool, mine, held } = await openTestPool()
    const value = (BALANCE * 3n) / 4n
    const raw = await transfer(0, 1, { value })
    pool.add(raw)
    await mine([await transfer(0, 0, { value })])
    expect([held(), pool.hasExecutable()]).toEqual([hashesOf([raw]), false])
    await mine([await transfer(1, 0, { to: ACCOUNTS[0].address, value })])
    expect(pool.hasExecutable()).toBe(true)
  })

  test('keeps a transaction under the base fee, until that falls', async () => {
    const { pool, mine, held } = await openTestPool({ genesis: { header: { gasLimit: 42_000n } } })
    const raw = await transfer(0, 0, { maxFeePerGas: (GWEI * 9n) / 10n })
    pool.add(raw)
    expect(pool.hasExecutable()).toBe(true)
    await mine([await transfer(1), await transfer(2)])
    expect([held(), pool.hasExecutable()]).toEqual([hashesOf([raw]), false])
    await mine([])
    expect(pool.hasExecutable()).toBe(true)
  })

  test('reads only the senders that the block changed', async () => {
    const read = []
    const wrapChain = (chain) => ({
      ...chain,
      stateAt: (hash) => ({ account: (address) => read.push(address) && chain.stateAt(hash).account(address) }),
    })
    const { pool, mine } = await openTestPool({ wrapChain })
    const raws = await Promise.all([transfer(0), transfer(1), transfer(2)])
    for (const raw of raws) pool.add(raw)
    read.length = 0
    await mine([raws[1]])
    expect(read).toEqual([ACCOUNTS[1].address])
  })
})

test('a fork that comes by the clock keeps what it outlaws, but does not offer it', async () => {
  const osaka = { fork: 'osaka', timestamp: BigInt(Date.UTC(2026, 0, 1) / 1000 + 60) }
  const { pool, world, held } = await openTestPool({ genesis: { forks: [...forksUpTo('prague'), osaka] } })
  const raw = await transfer(0, 0, { gas: 20_000_000n })
  pool.add(raw)
  expect(pool.hasExecutable()).toBe(true)
  await world.advance(61_000)
  expect([pool.hasExecutable(), held()]).toEqual([false, hashesOf([raw])])
})
