import { expect, test } from 'vitest'
import { keccakHex } from '../../../../base/keccak.ts'
import { hashesOf, openTestPool, tipping, transfer } from './test-pool.ts'

async function poolWith(limits, transactions) {
  const opened = await openTestPool({ limits })
  const raws = await Promise.all(transactions)
  for (const raw of raws) opened.pool.add(raw)
  return { ...opened, raws }
}

const evicted = (raw, size, limit) => ({ type: 'pool-evicted', hash: keccakHex(raw), size, limit })

test("a full pool gives up the worst-paying tail, never a sender's earlier transaction", async () => {
  const held = [transfer(0, 0, tipping(1)), transfer(0, 1, tipping(9)), transfer(1, 0, tipping(3))]
  const { pool, raws, evictions } = await poolWith({ countMax: 3 }, held)
  pool.add(await transfer(2, 0, tipping(4)))
  expect(evictions()).toEqual([evicted(raws[2], 4, 3)])
  expect(pool.all()).toHaveLength(3)
})

test('a full pool refuses a newcomer that pays no more, that cannot run, or that would push out its own predecessor', async () => {
  const { pool, raws, held } = await poolWith({ countMax: 1 }, [transfer(0, 0, tipping(3))])
  for (const raw of await Promise.all([
    transfer(1, 0, tipping(3)),
    transfer(1, 1, tipping(9)),
    transfer(0, 1, tipping(9)),
  ]))
    expect(() => pool.add(raw)).toThrow('txpool is full')
  expect(held()).toEqual(hashesOf(raws))
})

test('a replacement needs no room', async () => {
  const { pool, evictions } = await poolWith({ countMax: 1, perSenderMax: 1 }, [transfer(0)])
  pool.add(await transfer(0, 0, tipping(2)))
  expect(evictions()).toEqual([])
})

test('transactions behind a gap cannot keep out the one that fills it', async () => {
  for (const limits of [{ countMax: 2 }, { perSenderMax: 2 }]) {
    const { pool, raws, evictions, selected } = await poolWith(limits, [transfer(0, 1), transfer(0, 2)])
    const filler = await transfer(0, 0)
    pool.add(filler)
    expect(evictions()).toEqual([evicted(raws[1], 3, 2)])
    expect(selected()).toEqual(hashesOf([filler, raws[0]]))
  }
})

test('a sender at its limit is refused, and others are not', async () => {
  const { pool } = await poolWith({ perSenderMax: 2 }, [transfer(0, 0), transfer(0, 1), transfer(1, 0)])
  const third = await transfer(0, 2, tipping(50))
  expect(() => pool.add(third)).toThrow('account limit exceeded')
})

test('the byte limit evicts as many as it takes, or none', async () => {
  const small = [transfer(0, 0, tipping(1)), transfer(1, 0, tipping(2)), transfer(2, 0, tipping(5))]
  const { pool, raws, held, evictions } = await poolWith({ bytesMax: 400 }, small)
  const large = (bytes) => transfer(3, 0, { ...tipping(3), data: `0x${'00'.repeat(bytes)}` })
  const tooLarge = await large(250)
  expect(() => pool.add(tooLarge)).toThrow('txpool is full')
  expect(held()).toEqual(hashesOf(raws))

  const fitting = await large(120)
  pool.add(fitting)
  const total = [...raws, fitting].reduce((sum, raw) => sum + raw.length, 0)
  expect(evictions()).toEqual([evicted(raws[0], total, 400), evicted(raws[1], total - raws[0].length, 400)])
})

test('the defaults take a burst of 1,000 from one sender', async () => {
  const burst = Array.from({ length: 1000 }, (_, nonce) => transfer(0, nonce))
  const { raws, selected } = await poolWith({}, burst)
  expect(selected()).toEqual(hashesOf(raws))
})
