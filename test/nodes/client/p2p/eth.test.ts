import { RLP } from '@ethereumjs/rlp'
import { describe, expect, test } from 'vitest'
import { ZERO_HASH } from '../../../../base/hex.ts'
import { Code } from '../../../../nodes/client/p2p/messages.ts'
import { forksUpTo, testGenesis } from '../chain/test-chain.ts'
import { transfer } from '../pool/test-pool.ts'
import { createTestNetwork, losing } from './test-network.ts'

const nested = (depth) => (depth === 1 ? [] : [nested(depth - 1)])

describe.each([68, 69])('eth/%i', (version) => {
  const changingStatus =
    (index, value) =>
    ({ code, payload }) =>
      code === Code.status ? RLP.encode(RLP.decode(payload).with(index, value)) : payload

  test.each([
    ['network id 5 is not 1337', { genesis: testGenesis({ chainId: 5n }) }],
    ['genesis 0x', { genesis: testGenesis({ header: { extraData: '0x01' } }) }],
    ['Status is of eth/67', { tamper: changingStatus(0, 67) }],
    ['must be a byte string', { tamper: changingStatus(1, []) }],
  ])('a Status is refused: %s', async (reason, options) => {
    const network = createTestNetwork(version)
    const a = (await network.create('a')).open()
    const b = await network.create('b', options)
    b.open()
    await network.advance(100)
    expect(a.dropped[0]).toContain(reason)
    expect(a.eth.peerCount()).toBe(0)
  })

  test('a peer that has missed a fork is refused', async () => {
    const network = createTestNetwork(version)
    const forks = [...forksUpTo('prague'), { fork: 'osaka', timestamp: 1n }]
    const a = await network.create('a', { genesis: testGenesis({ forks }) })
    await a.mine()
    a.open()
    await network.start('b')
    expect(a.dropped[0]).toContain('fork id mismatch')
  })
})

test('a peer that sends no Status is dropped', async () => {
  const network = createTestNetwork()
  const a = (await network.create('a')).open()
  const { host } = await network.create('b')
  host.network.open({ eth: { connected() {}, message() {}, disconnected() {} } })
  await network.advance(17_000)
  expect(a.dropped).toEqual(['b: no Status within 16000 ms'])
})

test('lost Statuses end the connection soon, and the next one works', async () => {
  const network = createTestNetwork()
  const nodes = []
  for (const name of ['a', 'b']) nodes.push((await network.create(name, { tamper: losing(Code.status) })).open())
  await network.advance(100)
  for (const node of nodes) node.tamper = undefined
  await network.advance(3500)
  expect(nodes.flatMap((node) => node.dropped)[0]).toContain('came before Status')
  expect(nodes.map((node) => node.eth.peerCount())).toEqual([1, 1])
})

test.each([
  ['a second Status', 69, Code.status, RLP.encode([])],
  ['unknown message code 13', 69, 0x0d, RLP.encode([])],
  ['eth/68 has no BlockRangeUpdate', 68, Code.blockRangeUpdate, RLP.encode([0, 0, ZERO_HASH])],
  ['a message of 10485761 bytes', 69, Code.transactions, new Uint8Array(10 * 1024 * 1024 + 1)],
  ['a blob transaction may only be announced', 69, Code.transactions, RLP.encode(['0x03c0'])],
  ['Transactions nests too deeply', 69, Code.transactions, RLP.encode(nested(17))],
  [
    'a transaction of type 2 nests too deeply',
    69,
    Code.transactions,
    RLP.encode([Uint8Array.of(2, ...RLP.encode(nested(17)))]),
  ],
  ['transaction type 9 is not supported', 69, Code.transactions, RLP.encode(['0x09c0'])],
])('a peer is dropped for %s', async (reason, version, code, payload) => {
  const network = createTestNetwork(version)
  const [a, b] = await network.start('a', 'b')
  b.inject('a', code, payload)
  await network.advance(10)
  expect(a.dropped).toEqual([`b: ${reason}`])
})

test('an answer of the wrong kind drops the peer', async () => {
  const network = createTestNetwork()
  const [a, b] = await network.start('a', 'b')
  b.tamper = losing(Code.blockHeaders)
  await b.mine()
  await network.advance(10)
  b.inject('a', Code.blockBodies, RLP.encode([1, []]))
  await network.advance(10)
  expect(a.dropped).toEqual(['b: request 1 was answered with message 6'])
})

test('a stopped node sends and imports nothing', async () => {
  const network = createTestNetwork()
  const [a, b] = await network.start('a', 'b')
  await a.grow(5)
  b.pool.add(await transfer(0))
  b.eth.stop()
  await network.advance(100)
  const before = [b.height(), network.messages({ from: 'b' }).length]
  await a.grow(2)
  await network.advance(10_000)
  expect([b.height(), network.messages({ from: 'b' }).length]).toEqual(before)
  expect(a.pool.all()).toEqual([])
})
