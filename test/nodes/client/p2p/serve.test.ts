import { RLP } from '@ethereumjs/rlp'
import { expect, test } from 'vitest'
import { fromHex, toHex, ZERO_HASH } from '../../../../base/hex.ts'
import { headerFromRlp } from '../../../../nodes/client/chain/header.ts'
import { Code } from '../../../../nodes/client/p2p/messages.ts'
import { serveBodies, serveHeaders, servePooled } from '../../../../nodes/client/p2p/serve.ts'
import { transfer } from '../pool/test-pool.ts'
import { createTestNetwork } from './test-network.ts'

test('headers are served by number or hash, with skips, in either direction', async () => {
  const node = await createTestNetwork().create('a')
  await node.grow(6)
  const numbers = (origin, count, skip = 0, reverse = false) =>
    serveHeaders(node.chain, { origin, count, skip, reverse }).map((item) => headerFromRlp(item).number)
  expect(numbers(2, 3)).toEqual([2, 3, 4])
  expect(numbers(1, 9, 1)).toEqual([1, 3, 5])
  expect(numbers(node.chain.hashAt(6), 9, 2, true)).toEqual([6, 3, 0])
  expect(numbers(3, 2, 2 ** 64)).toEqual([3])
  expect([numbers(7, 1), numbers(ZERO_HASH, 1), numbers(1, 0), numbers(2 ** 64, 2, 0, true)]).toEqual([[], [], [], []])
})

test('answers leave out what is unknown, and are bounded in count and size', async () => {
  const node = await createTestNetwork().create('a')
  const raw = await transfer(0)
  const { hash } = await node.mine([raw])
  expect(RLP.encode(serveBodies(node.chain, [ZERO_HASH, hash]))).toEqual(RLP.encode([[[raw], [], []]]))
  expect(serveBodies(node.chain, Array(5000).fill(hash))).toHaveLength(1024)
  const large = node.pool.add(await transfer(1, 0, { data: `0x${'00'.repeat(100_000)}`, gas: 2_000_000n }))
  expect(servePooled(node.pool, Array(100).fill(large.transaction.hash))).toHaveLength(21)
})

const BLOOM = new Uint8Array(256)

test.each([
  [68, [[1, 21_000, BLOOM, []], `0x02${toHex(RLP.encode([1, 42_000, BLOOM, []])).slice(2)}`]],
  [
    69,
    [
      [0, 1, 21_000, []],
      [2, 1, 42_000, []],
    ],
  ],
])('eth/%i serves receipts in its own form', async (version, receipts) => {
  const network = createTestNetwork(version)
  const [a, b] = await network.start('a', 'b')
  const { hash } = await a.mine([await transfer(0, 0, { type: 'legacy' }), await transfer(1)])
  b.inject('a', Code.getReceipts, RLP.encode([2n ** 64n - 1n, [fromHex(hash)]]))
  await network.advance(10)
  expect(network.messages({ code: Code.receipts })[0].payload).toEqual(RLP.encode([2n ** 64n - 1n, [receipts]]))
  expect([a.dropped, b.dropped]).toEqual([[], []])
})
