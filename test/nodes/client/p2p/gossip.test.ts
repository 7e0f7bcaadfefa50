import { RLP } from '@ethereumjs/rlp'
import { describe, expect, test } from 'vitest'
import { toWord } from '../../../../base/hex.ts'
import { Code, decodeTransactionHashes } from '../../../../nodes/client/p2p/messages.ts'
import { blobTransaction, hashesOf, tipping, transfer } from '../pool/test-pool.ts'
import { createTestNetwork, losing } from './test-network.ts'

const GOSSIP = [Code.transactions, Code.newPooledTransactionHashes]
const held = (node) => node.pool.all().map(({ transaction }) => transaction.hash)

async function addMany(node, count, firstNonce = 0) {
  const raws = await Promise.all(Array.from({ length: count }, (_, index) => transfer(0, firstNonce + index)))
  for (const raw of raws) node.pool.add(raw)
  return raws
}

describe.each([68, 69])('eth/%i', (version) => {
  test('a batch goes in full to the square root of the peers, and by hash to the rest', async () => {
    const network = createTestNetwork(version)
    const [a, ...others] = await network.start('a', 'b', 'c', 'd', 'e')
    const raws = [await transfer(0, 0, { type: 'legacy' }), await transfer(0, 1)]
    for (const raw of raws) a.pool.add(raw)
    await network.advance(100)
    expect(others.map(held)).toEqual(others.map(() => hashesOf(raws)))
    expect(GOSSIP.map((code) => network.messages({ from: 'a', code }).length)).toEqual([2, 2])
    expect(network.messages({ code: Code.transactions })[0].payload).toEqual(RLP.encode([RLP.decode(raws[0]), raws[1]]))
    expect(GOSSIP.flatMap((code) => network.messages({ to: 'a', code }))).toEqual([])
  })

  test('a new peer learns the whole pool, also from answers that are cut short', async () => {
    const network = createTestNetwork(version)
    const [a] = await network.start('a')
    await addMany(a, 300)
    await network.advance(100)
    a.tamper = ({ code, payload }) => {
      if (code !== Code.pooledTransactions) return payload
      const [id, items] = RLP.decode(payload)
      return RLP.encode([id, items.slice(0, 100)])
    }
    const [b] = await network.start('b')
    expect(held(b)).toEqual(held(a))
  })
})

test('blob transactions and large ones travel by announcement only', async () => {
  const network = createTestNetwork()
  const [a, b] = await network.start('a', 'b')
  a.pool.add((await blobTransaction(0)).encoded)
  a.pool.add(await transfer(1, 0, { data: `0x${'00'.repeat(5000)}` }))
  await network.advance(100)
  expect(held(b)).toEqual(held(a))
  expect(network.messages({ code: Code.transactions })).toEqual([])
})

test('what one announcer does not deliver is fetched from another, and only then', async () => {
  const network = createTestNetwork()
  const [x, a, b] = await network.start('x', 'a', 'b')
  x.tamper = () => undefined
  a.tamper = losing(...GOSSIP)
  const hashes = hashesOf(await addMany(a, 1))
  for (const node of [x, a]) {
    node.inject('b', Code.newPooledTransactionHashes, RLP.encode(['0x02', [100], hashes]))
    await network.advance(500)
  }
  expect(held(b)).toEqual([])
  await network.advance(1100)
  expect(held(b)).toEqual(hashes)
})

test.each([
  ['a', GOSSIP],
  ['b', [Code.getPooledTransactions]],
  ['a', [Code.pooledTransactions]],
])('a whole backlog arrives soon after %s stops losing %j', async (name, codes) => {
  const network = createTestNetwork()
  const [a, b] = await network.start('a', 'b')
  const lossy = { a, b }[name]
  a.tamper = losing(...GOSSIP)
  await addMany(a, 400)
  await network.advance(100)
  a.tamper = undefined
  lossy.tamper = losing(...codes)
  await network.advance(60_000)
  expect(held(b)).toEqual([])
  lossy.tamper = undefined
  await network.advance(5000)
  expect(held(b)).toEqual(held(a))
})

test('a stuck pool costs a bounded sample, which covers all of it in turn', async () => {
  const network = createTestNetwork()
  const [a] = await network.start('a', 'b')
  await addMany(a, 400, 1)
  await network.advance(100)
  network.sent.length = 0
  await network.advance(20_000)
  const samples = network.messages({ from: 'a' }).map(({ payload }) => decodeTransactionHashes(payload))
  expect(samples.length).toBeLessThanOrEqual(10)
  expect(Math.max(...samples.map((hashes) => hashes.length))).toBe(64)
  expect(new Set(samples.flat())).toEqual(new Set(held(a)))
})

test('a transaction that a full pool refused is taken once there is room, and then the gossip ends', async () => {
  const network = createTestNetwork()
  const b = (await network.create('b', { limits: { countMax: 1 } })).open()
  const [a] = await network.start('a')
  const [dear, cheap] = [await transfer(0, 0, tipping(5)), await transfer(1)]
  b.pool.add(dear)
  a.pool.add(cheap)
  await network.advance(10_000)
  expect([held(b), b.dropped]).toEqual([hashesOf([dear]), []])
  await b.mine([dear])
  await network.advance(2500)
  expect(held(b)).toEqual(hashesOf([cheap]))
  await b.mine([cheap])
  await network.advance(5000)
  network.sent.length = 0
  await network.advance(60_000)
  expect(network.sent).toEqual([])
})

test('a transaction that is held or included is neither fetched nor decoded again', async () => {
  const network = createTestNetwork()
  const [a, b] = await network.start('a', 'b')
  const raws = await addMany(a, 2)
  await a.mine([raws[0]])
  await network.advance(100)
  network.sent.length = 0
  b.pool.add = () => expect.unreachable()
  a.inject('b', Code.transactions, RLP.encode(raws))
  a.inject('b', Code.newPooledTransactionHashes, RLP.encode(['0x0202', [1, 1], hashesOf(raws)]))
  await network.advance(100)
  expect(network.messages({ from: 'b' })).toEqual([])
})

test("only so many of a peer's announcements are remembered", async () => {
  const network = createTestNetwork()
  const [x] = await network.start('x', 'b')
  const hashes = Array.from({ length: 10_000 }, (_, index) => toWord(index))
  x.inject('b', Code.newPooledTransactionHashes, RLP.encode([new Uint8Array(10_000), hashes.map(() => 1), hashes]))
  await network.advance(1000)
  expect(network.messages({ code: Code.getPooledTransactions })).toHaveLength(8192 / 256)
})
