import { RLP } from '@ethereumjs/rlp'
import fc from 'fast-check'
import { describe, expect, test } from 'vitest'
import { fromHex, toHex } from '../../../../base/hex.ts'
import { blockToRlp } from '../../../../nodes/client/chain/block.ts'
import { DecodeError } from '../../../../nodes/client/chain/errors.ts'
import { createForkSchedule } from '../../../../nodes/client/p2p/fork-id.ts'
import * as messages from '../../../../nodes/client/p2p/messages.ts'
import { createStatusExchange } from '../../../../nodes/client/p2p/status.ts'
import { buildNext, CHAIN_ID } from '../chain/test-chain.ts'
import { transfer } from '../pool/test-pool.ts'
import { createTestNetwork } from './test-network.ts'

const { Code } = messages
const HASH = `0x${'00'.repeat(28)}deadc0de`

describe('layouts', () => {
  test('a request carries its id', () => {
    const query = messages.headerQueryToRlp({ origin: 9999, count: 5 })
    expect(toHex(messages.encodeExchange(1111n, query))).toBe('0xca820457c682270f058080')
    const { id, body } = messages.decodeExchange(fromHex(`0xe8820457e4a0${HASH.slice(2)}050501`))
    expect([id, messages.headerQueryFromRlp(body)]).toEqual([1111n, { origin: HASH, count: 5, skip: 5, reverse: true }])
  })

  test('announcements', () => {
    expect(messages.encodeNewBlockHash({ hash: HASH, number: 300 })).toEqual(RLP.encode([[HASH, 300]]))
    const chain = { head: () => ({ hash: HASH, header: { number: 300 } }), oldest: () => ({ block: 7 }) }
    expect(RLP.encode(messages.blockRangeToRlp(chain))).toEqual(RLP.encode([7, 300, HASH]))
    const pooled = [0, 2].map((type) => ({ transaction: { type, hash: HASH }, encoded: new Uint8Array(100 + type) }))
    expect(messages.encodeTransactionHashes(pooled)).toEqual(RLP.encode(['0x0002', [100, 102], [HASH, HASH]]))
  })

  test('Status in both versions', async () => {
    const node = await createTestNetwork().create('a')
    await node.grow(2)
    const { genesisHash, spec } = node.chain
    const { hash, header } = node.chain.head()
    const forkId = [createForkSchedule(genesisHash, spec.genesis).idAt(header).hash, 0]
    const status = createStatusExchange(node.chain)
    expect(status.ours(68)).toEqual(RLP.encode([68, CHAIN_ID, 3, hash, genesisHash, forkId]))
    expect(status.ours(69)).toEqual(RLP.encode([69, CHAIN_ID, genesisHash, forkId, 0, 2, hash]))
    for (const version of [68, 69])
      expect(status.accept(version, status.ours(version))).toMatchObject({ hash, number: 2 })
  })

  test('inconsistent fields are refused', () => {
    expect(() => messages.decodeTransactionHashes(RLP.encode(['0x02', [1, 2], [HASH]]))).toThrow(DecodeError)
    expect(() => messages.blockRangeFromRlp(RLP.decode(RLP.encode([5, 4, HASH])))).toThrow('ends before it starts')
    expect(() => messages.headerQueryFromRlp(RLP.decode(RLP.encode([1, 1, 0, 2])))).toThrow('reverse must be')
    expect(() => messages.envelopeFromRlp(Uint8Array.of(0xc1, 1))).toThrow('must be a list')
  })
})

test.each([68, 69])('eth/%i: no message, however damaged, does more than end its connection', async (version) => {
  const network = createTestNetwork(version)
  const node = (await network.create('a')).open()
  await node.grow(2)
  const { hash } = node.chain.head()
  const raw = await transfer(0)
  const block = await network.world.drive(() => buildNext(node.chain, [raw]))
  const status = createStatusExchange(node.chain).ours(version)
  const valid = [
    [Code.status, RLP.decode(status)],
    [Code.newBlockHashes, [[hash, 2]]],
    [Code.transactions, [raw, RLP.decode(await transfer(1, 0, { type: 'legacy' }))]],
    [Code.getBlockHeaders, [1, [hash, 3, 0, 1]]],
    [Code.blockHeaders, [1, [blockToRlp(block)[0]]]],
    [Code.getBlockBodies, [1, [hash]]],
    [Code.blockBodies, [1, [blockToRlp(block).slice(1)]]],
    [Code.newBlock, [blockToRlp(block), 4]],
    [Code.newPooledTransactionHashes, ['0x02', [100], [HASH]]],
    [Code.getPooledTransactions, [1, [HASH]]],
    [Code.pooledTransactions, [1, [raw]]],
    [Code.getReceipts, [1, [hash]]],
    [Code.blockRangeUpdate, [0, 2, hash]],
  ].map(([code, item]) => [code, RLP.encode(item)])

  const { item } = fc.letrec((tie) => ({
    item: fc.oneof({ maxDepth: 4 }, fc.uint8Array({ maxLength: 33 }), fc.array(tie('item'), { maxLength: 4 })),
  }))
  const damaged = fc
    .tuple(fc.constantFrom(...valid), fc.nat(), fc.nat(255))
    .map(([[code, payload], index, byte]) => [code, payload.with(index % payload.length, byte)])
  const arbitrary = fc.tuple(fc.nat(0x12), fc.oneof(fc.uint8Array(), item.map(RLP.encode)))
  const outcomes = new Set()

  const property = fc.asyncProperty(fc.oneof(damaged, arbitrary), async ([code, payload]) => {
    const reasons = []
    const peer = { id: '0x01', version, send() {}, disconnect: (reason) => reasons.push(reason) }
    const { handler } = node.eth
    handler.connected(peer)
    if (code !== Code.status) handler.message(peer, Code.status, status)
    // The claim makes the node ask, so that an answer is read too.
    if (code === Code.blockHeaders) handler.message(peer, Code.newBlockHashes, RLP.encode([[HASH, 9]]))
    await network.advance(1)
    handler.message(peer, code, payload)
    await network.advance(300)
    expect(network.world.errors).toEqual([])
    expect(node.eth.peerCount()).toBe(1 - reasons.length)
    outcomes.add(reasons.length)
    handler.disconnected(peer)
  })
  await fc.assert(property, { seed: 1, numRuns: 600 })
  expect(outcomes).toEqual(new Set([0, 1]))
})
