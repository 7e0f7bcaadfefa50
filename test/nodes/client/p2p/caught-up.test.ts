import { RLP } from '@ethereumjs/rlp'
import { describe, expect, test } from 'vitest'
import { Code } from '../../../../nodes/client/p2p/messages.ts'
import { createTestNetwork, losing } from './test-network.ts'

describe('caughtUp', () => {
  const claimingMillion = (rest) => (message) =>
    message.code === Code.status ? RLP.encode(RLP.decode(message.payload).with(5, 1_000_000)) : rest(message)

  test('resolves at once without known peers', async () => {
    const node = (await createTestNetwork().create('a')).open()
    await node.eth.sync.caughtUp
    expect(node.isCaughtUp).toBe(true)
  })

  test('resolves when all known peers have spoken, or else after the grace', async () => {
    const network = createTestNetwork()
    const [, b] = await network.start('a', 'b')
    expect(b.isCaughtUp).toBe(true)
    network.world.crash('a')
    const [c] = await network.start('c')
    await network.advance(1800)
    expect(c.isCaughtUp).toBe(false)
    await network.advance(200)
    expect(c.isCaughtUp).toBe(true)
  })

  test('outlasts lost messages and a lost connection', async () => {
    const network = createTestNetwork()
    const a = await network.create('a', { tamper: losing(Code.blockHeaders) })
    await a.grow(2)
    a.open()
    const [b] = await network.start('b')
    await network.advance(3000)
    network.world.crash('a')
    await network.advance(3000)
    await network.start('a')
    await network.advance(2000)
    expect(b.caughtUpHeight).toBe(2)
  })

  test('is not held by a liar that answers', async () => {
    const network = createTestNetwork()
    const x = await network.create('x', { tamper: claimingMillion(losing()) })
    x.open()
    const [b] = await network.start('b')
    expect(b.isCaughtUp).toBe(true)
  })

  test('is not held for ever by a silent liar, even while others bring new blocks', async () => {
    const network = createTestNetwork()
    const a = await network.create('a')
    const x = await network.create('x', { tamper: claimingMillion(() => undefined) })
    a.open()
    x.open()
    const [b] = await network.start('b')
    for (let count = 0; count < 13; count++) {
      await a.mine()
      await network.advance(1000)
    }
    expect([b.height(), b.isCaughtUp]).toEqual([13, true])
  })
})
