import { RLP } from '@ethereumjs/rlp'
import { describe, expect, test } from 'vitest'
import { ZERO_HASH } from '../../../../base/hex.ts'
import { blockToRlp } from '../../../../nodes/client/chain/block.ts'
import { FutureBlockError, InvalidBlockError } from '../../../../nodes/client/chain/errors.ts'
import { Code } from '../../../../nodes/client/p2p/messages.ts'
import { buildNext, plainRules } from '../chain/test-chain.ts'
import { transfer } from '../pool/test-pool.ts'
import { createTestNetwork, losing } from './test-network.ts'

const LIE = RLP.encode([[ZERO_HASH, 1_000_000]])

const editing =
  (answerCode, edit) =>
  ({ code, payload }) => {
    if (code !== answerCode) return payload
    const [id, items] = RLP.decode(payload)
    return RLP.encode([id, edit(items)])
  }

describe.each([68, 69])('eth/%i', (version) => {
  test('a late node fetches several batches, and is caught up only when it has them', async () => {
    const network = createTestNetwork(version)
    const [a] = await network.start('a')
    for (let count = 0; count < 130; count++) await a.mine()
    await a.grow(4)
    const [b] = await network.start('b')
    expect(b.eth.sync.progress()).toEqual({ startingBlock: 0, highestBlock: 134 })
    await network.advance(5000)
    expect([b.chain.head().hash, b.caughtUpHeight]).toEqual([a.chain.head().hash, 134])
    expect(b.eth.sync.progress()).toBeUndefined()
    expect(network.messages({ code: Code.getBlockBodies })).toHaveLength(1)
  })

  test('a restarted node fetches what it missed, and a wiped one everything', async () => {
    const network = createTestNetwork(version)
    const [a] = await network.start('a', 'b')
    await a.grow(3)
    await network.advance(500)
    for (const wiped of [false, true]) {
      network.world.crash('b')
      if (wiped) network.world.machine('b').disk.wipe()
      await a.grow(2)
      const b = await network.create('b')
      expect(b.height()).toBe(wiped ? 0 : 3)
      b.open()
      await network.advance(2000)
      expect([b.chain.head().hash, b.caughtUpHeight]).toEqual([a.chain.head().hash, a.height()])
    }
  })

  test('a follower has an empty block after one round trip, and any other after two', async () => {
    const network = createTestNetwork(version)
    const [a, b] = await network.start('a', 'b')
    network.world.setLink('b', 'a', { latency: { delayMs: 400, jitterMs: 0 } })
    await a.mine()
    await network.advance(500)
    expect(b.height()).toBe(1)
    await a.mine([await transfer(0)])
    await network.advance(900)
    expect(b.height()).toBe(2)
  })

  test.each([
    ['a', 'b', [Code.newBlockHashes, Code.blockRangeUpdate]],
    ['b', 'a', [Code.getBlockHeaders]],
    ['a', 'b', [Code.blockBodies]],
  ])('after %s has long lost messages to %s (%j), an idle chain converges and falls silent', async (from, _, codes) => {
    const network = createTestNetwork(version)
    const [a, b] = await network.start('a', 'b')
    const lossy = { a, b }[from]
    lossy.tamper = losing(...codes)
    await a.grow(1)
    await network.advance(120_000)
    expect(b.height()).toBe(0)
    lossy.tamper = undefined
    await network.advance(2500)
    expect(b.height()).toBe(1)
    await network.advance(5000)
    network.sent.length = 0
    await network.advance(30 * 60_000)
    expect(network.sent).toEqual([])
  })

  test('a block sent in full is imported without a request', async () => {
    const network = createTestNetwork(version)
    const [a, b] = await network.start('a', 'b')
    const raw = await transfer(0)
    const block = await network.world.drive(() => buildNext(a.chain, [raw]))
    a.inject('b', Code.newBlock, RLP.encode([blockToRlp(block), 2]))
    await network.advance(100)
    expect(b.chain.head().hash).toBe(block.hash)
    expect(network.messages({ from: 'b', code: Code.getBlockHeaders })).toEqual([])
  })

  test('a link with seconds of latency works, and a loss after it has healed is made good soon', async () => {
    const network = createTestNetwork(version)
    const [a, b] = [await network.create('a'), await network.create('b')]
    const setLinks = (fault) => [network.world.setLink('a', 'b', fault), network.world.setLink('b', 'a', fault)]
    setLinks({ latency: { delayMs: 5000, jitterMs: 0 } })
    await a.grow(3)
    a.open()
    b.open()
    await network.advance(60_000)
    expect([b.height(), a.dropped, b.dropped]).toEqual([3, [], []])
    expect(network.messages({ code: Code.getBlockBodies })).toHaveLength(1)

    setLinks({})
    b.tamper = losing(Code.getBlockHeaders)
    await a.mine()
    await network.advance(100)
    b.tamper = undefined
    await network.advance(5000)
    expect(b.height()).toBe(4)
  })
})

describe('a faulty peer', () => {
  test('any number of silent liars cost one timeout, once', async () => {
    const network = createTestNetwork()
    const [a, b, ...liars] = await network.start('a', 'b', 'x', 'y', 'z')
    for (const liar of liars) {
      liar.tamper = () => undefined
      liar.inject('b', Code.newBlockHashes, LIE)
    }
    await network.advance(10)
    await a.grow(1)
    await network.advance(2200)
    expect(b.height()).toBe(1)
    await network.advance(3000)
    await a.grow(1)
    await network.advance(100)
    expect([b.height(), b.eth.sync.progress()]).toEqual([2, undefined])
  })

  test.each([
    ['never sends bodies', losing(Code.blockBodies), undefined],
    ['has no bodies', editing(Code.blockBodies, () => []), undefined],
    ['has no headers', editing(Code.blockHeaders, () => []), undefined],
    ['mixes up bodies', editing(Code.blockBodies, (items) => items.toReversed()), 'a body does not match'],
    ['skips a header', editing(Code.blockHeaders, (items) => items.toSpliced(1, 1)), 'header 3 is not the one'],
    ['floods headers', editing(Code.blockHeaders, (items) => Array(129).fill(items[0])), '129 headers came'],
  ])('one that %s does not keep us from another', async (_, tamper, reason) => {
    const network = createTestNetwork()
    const [x, a] = await network.start('x', 'a')
    await a.grow(4)
    await network.advance(500)
    x.tamper = tamper
    network.world.setLink('a', 'b', { latency: { delayMs: 200, jitterMs: 0 } })
    const [b] = await network.start('b')
    expect(b.height()).toBe(0)
    await network.advance(3000)
    expect(b.height()).toBe(4)
    expect(b.dropped[0]).toEqual(reason && expect.stringContaining(`x: ${reason}`))
  })

  test('one behind a one-way link does not either', async () => {
    const network = createTestNetwork()
    const [a, , c] = await network.start('a', 'b', 'c')
    network.world.setLink('c', 'a', { cut: true })
    await a.grow(1)
    await network.advance(2200)
    expect(c.height()).toBe(1)
  })

  test('short answers are followed up', async () => {
    const network = createTestNetwork()
    const a = await network.create('a', { tamper: editing(Code.blockBodies, (items) => items.slice(0, 1)) })
    await a.grow(5)
    a.open()
    const [b] = await network.start('b')
    await network.advance(500)
    expect([b.height(), network.messages({ code: Code.getBlockBodies }).length]).toEqual([5, 3])
  })

  test('one that serves an invalid block is dropped', async () => {
    const network = createTestNetwork()
    const [x] = await network.start('x')
    await x.mine()
    await x.mine([], { extraData: '0xbad0' })
    const checkHeader = async ({ extraData }) => {
      if (extraData !== '0x') throw new InvalidBlockError('bad seal')
    }
    const b = (await network.create('b', { rules: { ...plainRules, checkHeader } })).open()
    await network.advance(200)
    expect([b.height(), b.dropped[0], b.isCaughtUp]).toEqual([1, 'x: invalid block: bad seal', true])
  })

  test('one on another branch is logged, kept, and seldom asked', async () => {
    const network = createTestNetwork()
    const [a, b] = [await network.create('a'), await network.create('b')]
    await a.grow(3)
    const { hash } = await b.mine([], { extraData: '0x01' })
    a.open()
    b.open()
    await network.advance(59_000)
    expect([b.chain.head().hash, b.dropped, b.isCaughtUp]).toEqual([hash, [], true])
    expect(network.world.logs.filter(({ message }) => message.includes('another branch'))).toHaveLength(2)
    expect(network.messages({ from: 'b', code: Code.getBlockHeaders })).toHaveLength(2)
  })
})

describe('a block that cannot be imported yet', () => {
  test('is kept while it is in the future', async () => {
    const network = createTestNetwork()
    const checkHeader = async () => {
      if (network.world.nowMs() < 8000) throw new FutureBlockError('too early')
    }
    const b = (await network.create('b', { rules: { ...plainRules, checkHeader } })).open()
    const [a] = await network.start('a')
    await a.grow(1)
    await network.advance(7000)
    expect(b.height()).toBe(0)
    await network.advance(2000)
    expect([b.height(), b.dropped, network.messages({ code: Code.getBlockBodies }).length]).toEqual([1, [], 1])
  })

  test('is tried again when the disk works, and the node is not caught up before', async () => {
    const network = createTestNetwork()
    const [a] = await network.start('a')
    await a.grow(3)
    const b = await network.create('b')
    network.world.failWrites('b', true)
    b.open()
    await network.advance(30_000)
    expect([b.height(), b.isCaughtUp]).toEqual([0, false])
    network.world.failWrites('b', false)
    await network.advance(1000)
    expect([b.caughtUpHeight, b.dropped]).toEqual([3, []])
  })
})

test('a block that consensus brings a moment later is not downloaded, and one that it misses is', async () => {
  const network = createTestNetwork()
  const [a, b] = await network.start('a', 'b')
  const first = await network.world.drive(() => buildNext(a.chain))
  for (const node of [a, b]) node.tamper = () => undefined
  await network.world.drive(() => Promise.all([a.chain.import(first), b.chain.import(first)]))
  for (const node of [a, b]) node.tamper = undefined
  const second = await a.mine()
  await network.advance(100)
  await network.world.drive(() => b.chain.import(second))
  await network.advance(1000)
  expect(network.messages({ code: Code.getBlockHeaders })).toEqual([])
  await a.mine()
  await network.advance(400)
  expect(b.height()).toBe(3)
})

test('a height shown by other traffic starts a download, and a wrong one does no harm', async () => {
  const network = createTestNetwork()
  const [a, b] = await network.start('a', 'b')
  b.eth.sync.notePeerHeight(a.host.network.id, 50)
  await network.advance(10_000)
  expect(network.messages({ code: Code.getBlockHeaders })).toHaveLength(1)
  a.tamper = losing(Code.blockRangeUpdate)
  await a.mine()
  b.eth.sync.notePeerHeight(a.host.network.id, 1)
  await network.advance(100)
  expect(b.height()).toBe(1)
})
