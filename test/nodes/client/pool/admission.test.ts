import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { keccakHex } from '../../../../base/keccak.ts'
import { DecodeError, InvalidTransactionError } from '../../../../nodes/client/chain/errors.ts'
import { ACCOUNTS, BALANCE, forksUpTo, plainRules } from '../chain/test-chain.ts'
import { GWEI, hashesOf, openTestPool, RECIPIENT, transfer } from './test-pool.ts'

const DELEGATION = `0xef0100${RECIPIENT.slice(2)}`
const withCode = (code) => [[ACCOUNTS[0].address, { balance: BALANCE, code }]]

describe('admission', () => {
  test('an accepted transaction is held, reported and passed to listeners, once', async () => {
    const { pool, world } = await openTestPool()
    const heard = []
    const cancel = pool.onAdded((added) => heard.push(added))
    const raw = await transfer(0)
    const added = pool.add(raw)
    expect(added).toMatchObject({ sender: ACCOUNTS[0].address, encoded: raw })
    expect(pool.get(keccakHex(raw))).toBe(added)
    expect(() => pool.add(raw)).toThrow('already known')
    expect(world.events('node').slice(1)).toEqual([{ type: 'pool-added', hash: keccakHex(raw) }])
    cancel()
    pool.add(await transfer(1))
    expect(heard).toEqual([added])
  })

  test.each([
    ['exceeds block gas limit', { gas: 30_000_001n }],
    ['intrinsic gas too low', { gas: 20_999n }],
    ['invalid chain id', { chainId: 5 }],
    ['insufficient funds', { value: BALANCE }],
    ['transaction underpriced', { maxFeePerGas: 0n }],
    ['oversized data', { data: `0x${'00'.repeat(128 * 1024)}`, gas: 5_000_000n }],
  ])('refuses with "%s"', async (reason, fields) => {
    const { pool, held } = await openTestPool()
    const raw = await transfer(0, 0, fields)
    expect(() => pool.add(raw)).toThrow(InvalidTransactionError)
    expect(() => pool.add(raw)).toThrow(reason)
    expect(held()).toEqual([])
  })

  test('refuses a used nonce', async () => {
    const { pool, mine } = await openTestPool()
    const raw = await transfer(0)
    await mine([raw])
    expect(() => pool.add(raw)).toThrow('nonce too low')
  })

  test("obeys the consensus rules' limit on one transaction's gas", async () => {
    const { pool } = await openTestPool({ rules: { ...plainRules, transactionGasLimit: () => 50_000n } })
    const over = await transfer(0, 0, { gas: 50_001n })
    expect(() => pool.add(over)).toThrow('gas limit too high')
    pool.add(await transfer(0, 0, { gas: 50_000n }))
  })

  test('takes a transaction without fees when the base fee is zero', async () => {
    const { pool, selected } = await openTestPool({ genesis: { zeroBaseFee: true } })
    const free = [await transfer(0, 0, { maxFeePerGas: 0n }), await transfer(1, 0, { gasPrice: 0n })]
    for (const raw of free) pool.add(raw)
    expect(selected()).toEqual(hashesOf(free))
  })

  test("counts a sender's earlier transactions against its balance, and not its later ones", async () => {
    const { pool, selected } = await openTestPool()
    const [first, second, third] = await Promise.all([0, 1, 2].map((n) => transfer(0, n, { value: BALANCE / 2n })))
    pool.add(second)
    expect(() => pool.add(third)).toThrow('insufficient funds')
    pool.add(first)
    expect(selected()).toEqual(hashesOf([first]))
  })

  test('a sender may have code only if that is a delegation, under Prague', async () => {
    const raw = await transfer(0)
    const contract = await openTestPool({ genesis: { alloc: withCode('0x6000') } })
    expect(() => contract.pool.add(raw)).toThrow('sender not an eoa')
    const early = await openTestPool({ genesis: { alloc: withCode(DELEGATION), forks: forksUpTo('cancun') } })
    expect(() => early.pool.add(raw)).toThrow('sender not an eoa')
    const { pool } = await openTestPool({ genesis: { alloc: withCode(DELEGATION) } })
    pool.add(raw)
    expect(pool.hasExecutable()).toBe(true)
  })

  test('damaged bytes are taken or get a typed error', async () => {
    const { pool } = await openTestPool()
    const raw = await transfer(0)
    const damaged = fc.tuple(fc.nat(raw.length - 1), fc.nat(255)).map(([index, byte]) => raw.with(index, byte))
    const blobLike = fc.uint8Array().map((bytes) => Uint8Array.of(3, ...bytes))
    const property = fc.property(fc.oneof(damaged, blobLike, fc.uint8Array()), (bytes) => {
      try {
        return pool.add(bytes).encoded === bytes
      } catch (error) {
        return error instanceof DecodeError || error instanceof InvalidTransactionError
      }
    })
    fc.assert(property, { seed: 1, numRuns: 500 })
  })
})

describe('replacement', () => {
  const paying = (fee, tip) => transfer(0, 0, { maxFeePerGas: fee * GWEI, maxPriorityFeePerGas: tip * GWEI })

  test('needs a tenth more of both fees', async () => {
    const { pool, held, evictions } = await openTestPool()
    pool.add(await paying(100n, 10n))
    for (const raw of [await paying(109n, 20n), await paying(200n, 10n)])
      expect(() => pool.add(raw)).toThrow('replacement transaction underpriced')
    const better = await paying(110n, 11n)
    pool.add(better)
    expect(held()).toEqual(hashesOf([better]))
    expect(evictions()).toEqual([])
  })

  test('one free transaction does not replace another', async () => {
    const { pool } = await openTestPool({ genesis: { zeroBaseFee: true } })
    pool.add(await paying(0n, 0n))
    const other = await transfer(0, 0, { maxFeePerGas: 0n, value: 1n })
    expect(() => pool.add(other)).toThrow('replacement transaction underpriced')
  })

  test('frees the cost of what it replaces', async () => {
    const { pool, selected } = await openTestPool()
    const value = (BALANCE * 3n) / 4n
    pool.add(await transfer(0, 0, { value }))
    const rest = [await paying(100n, 10n), await transfer(0, 1, { value })]
    for (const raw of rest) pool.add(raw)
    expect(selected()).toEqual(hashesOf(rest))
  })
})
