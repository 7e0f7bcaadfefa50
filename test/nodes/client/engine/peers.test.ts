import { describe, expect, it } from 'vitest'
import { toHex, toWord } from '../../../../base/hex.ts'
import { blockToRlp, bodyToRlp } from '../../../../nodes/client/chain/block.ts'
import { startClient } from '../../../../nodes/client/client.ts'
import { blockOfPayload } from '../../../../nodes/client/engine/payload.ts'
import { payloadV1OrV2 } from '../../../../nodes/client/engine/structures.ts'
import {
  blockRangeFromRlp,
  Code,
  decodeExchange,
  decodeList,
  encodeExchange,
  encodeNewBlockHash,
  headerQueryFromRlp,
} from '../../../../nodes/client/p2p/messages.ts'
import { transfer } from '../pool/test-pool.ts'
import { fakeDescendants, hashOf, invalid, resealed, SYNCING, valid, withEngines } from './test-engine.ts'

const PAYMENTS = await Promise.all([0, 1, 2].map((nonce) => transfer(0, nonce)))
const withPeers = (body) => withEngines({ fork: 'shanghai' }, body)
const blockOf = ({ payload }) => blockOfPayload({ payload: payloadV1OrV2.parse(payload) })

/** Records what a node sends. `intercept` sees each message to it first, and returns true to keep it from the node. */
function tapped({ version = 69, intercept = () => false } = {}) {
  const sent = []
  const peers = new Map()
  function connect(real) {
    const send = (code, payload) => sent.push({ code, payload }) && real.send(code, payload)
    return peers.set(real, { id: real.id, version, send, disconnect: (why) => real.disconnect(why) }).get(real)
  }
  const handlerOver = (eth) => ({
    connected: (real) => eth.connected(connect(real)),
    message: (real, ...message) => void (intercept(real, ...message) || eth.message(peers.get(real), ...message)),
    disconnected: (real) => eth.disconnected(peers.get(real)),
  })
  const wrap = (host) => ({
    ...host,
    network: { ...host.network, open: ({ eth }) => host.network.open({ eth: handlerOver(eth) }) },
  })
  return { wrap, sent, peers, withCode: (wanted) => sent.filter(({ code }) => code === wanted) }
}

/** An `intercept` that answers requests of one kind in the node's place. */
const answering = (wanted, serve) => (peer, code, payload) => {
  if (code !== wanted) return false
  const { id, body } = decodeExchange(payload)
  peer.send(code + 1, encodeExchange(id, serve(body)))
  return true
}

it.each([68, 69])('eth/%i announces no block, follows no head, and gives ranges as geth does', (version) =>
  withPeers(async ({ start, sleep }) => {
    const [tapA, tapB] = [tapped({ version }), tapped({ version })]
    const [a, b] = [await start('a', tapA), await start('b', tapB)]
    await sleep(100)
    const blocks = await a.grow(a.genesis, 34)
    for (const block of [...blocks, blocks[9]]) await a.choose(block)
    for (const peer of tapA.peers.keys())
      peer.send(Code.newBlockHashes, encodeNewBlockHash({ hash: hashOf(blocks[0]), number: 1 }))
    await sleep(5000)

    const ranges = tapA.withCode(Code.blockRangeUpdate).map(({ payload }) => blockRangeFromRlp(decodeList(payload, '')))
    expect(ranges).toEqual(
      version === 68 ? [] : [32, 10].map((number) => ({ earliest: 0, number, hash: hashOf(blocks[number - 1]) })),
    )
    expect([tapA.sent.length, tapB.sent.length]).toEqual([1 + ranges.length, 1])
    expect([await b.call('eth_blockNumber'), await b.call('net_peerCount')]).toEqual(['0x0', '0x1'])
  }),
)

it('gossips the transactions of an abandoned block', () =>
  withPeers(async ({ start, sleep }) => {
    const [a, b] = [await start('a'), await start('b')]
    await a.choose(...(await a.grow(a.genesis, [[PAYMENTS[0]]])))
    await sleep(100)
    await a.choose(a.genesis)
    await sleep(100)
    expect((await (await b.prepare(b.genesis))()).payload.transactions).toEqual([toHex(PAYMENTS[0])])
  }))

describe('a missing branch', () => {
  it("is fetched in batches from the one peer that has it, though it is not that peer's chain", () =>
    withPeers(async ({ start, sleep }) => {
      const tap = tapped()
      const [node, holder] = [await start('node', tap), await start('holder')]
      await start('ignorant')
      await node.choose((await node.grow(node.genesis, 2, { prevRandao: toWord(1) }))[1])
      const lists = Array.from({ length: 140 }, (_, at) => (at % 65 === 0 ? [PAYMENTS[at / 65]] : []))
      const tip = (await holder.grow(holder.genesis, lists)).at(-1)

      expect(await node.choose(tip)).toEqual(SYNCING)
      while (!(await node.call('eth_syncing'))) await sleep(1)
      expect(await node.call('eth_syncing')).toEqual({
        startingBlock: '0x2',
        currentBlock: '0x2',
        highestBlock: '0x8c',
      })
      await sleep(5000)
      expect([await node.call('eth_syncing'), await node.call('eth_blockNumber')]).toEqual([false, '0x2'])
      expect(await node.choose(tip)).toEqual(valid(tip))
      // The first goes to both peers, then one back and one forward.
      expect(tap.withCode(Code.getBlockHeaders)).toHaveLength(4)
      expect(tap.withCode(Code.getBlockBodies)).toHaveLength(2)
    }))

  it('under waiting payloads is fetched when a peer comes, and outlasts a failing disk', () =>
    withPeers(async ({ start, sleep, world }) => {
      const maker = await start('holder', { isAlone: true })
      const blocks = await maker.grow(maker.genesis, [[PAYMENTS[0]], []])
      const unshared = await maker.build(blocks[1])
      const node = await start('node')
      expect(await node.offer(unshared)).toEqual(SYNCING)
      await sleep(20_000)
      world.failWrites('node', true)
      await start('holder')
      await sleep(20_000)
      expect(await node.call('eth_getBlockByHash', hashOf(blocks[0]), false)).toBeNull()
      world.failWrites('node', false)
      await sleep(2000)
      expect((await node.call('eth_getBlockByHash', hashOf(unshared), false)).number).toBe('0x3')
    }))

  it('with an invalid block is invalid from there on, without the later bodies', () =>
    withPeers(async ({ start, sleep }) => {
      const served = new Map()
      function serveHeaders(request) {
        const { origin, count } = headerQueryFromRlp(request)
        const items = []
        for (let block = served.get(origin); block && items.length < count; block = served.get(block.header.parentHash))
          items.push(blockToRlp(block)[0])
        return items
      }
      const interceptors = [
        answering(Code.getBlockHeaders, serveHeaders),
        answering(Code.getBlockBodies, (hashes) => hashes.map((hash) => bodyToRlp(served.get(toHex(hash))))),
      ]
      const tap = tapped()
      const node = await start('node', tap)
      const peer = await start('peer', tapped({ intercept: (...all) => interceptors.some((each) => each(...all)) }))
      const [good, next] = await peer.grow(peer.genesis, [[], [PAYMENTS[0]]])
      const bad = resealed(next, { stateRoot: toWord(1) })
      const descendants = fakeDescendants(bad, 200)
      for (const block of [good, bad, ...descendants.slice(0, -1)]) served.set(hashOf(block), blockOf(block))

      expect(await node.offer(descendants.at(-1))).toEqual(SYNCING)
      await sleep(2000)
      for (const block of [bad, descendants[100], descendants.at(-1)])
        expect(await node.choose(block)).toEqual(invalid(good, 'stateRoot'))
      expect(tap.withCode(Code.getBlockBodies)).toHaveLength(1)
    }))

  it.each([
    ['says nothing', () => (_peer, code) => code === Code.getBlockHeaders, false],
    ['sends another body', () => answering(Code.getBlockBodies, () => [[[], [], []]]), false],
    ['sends no body at all', () => answering(Code.getBlockBodies, () => [[]]), true],
    ['sends another header', (other) => answering(Code.getBlockHeaders, () => [blockToRlp(other())[0]]), true],
  ])('is not spoilt by a peer that %s', (_, misbehave, isDropped) =>
    withPeers(async ({ start, sleep, world }) => {
      const liar = await start('liar', tapped({ intercept: misbehave(() => blockOf(first)) }))
      const [first, tip] = await liar.grow(liar.genesis, [[], [PAYMENTS[0]]])
      const node = await start('node')
      await sleep(100)
      await node.choose(tip)
      await sleep(3000)
      expect(await node.choose(tip)).toEqual(SYNCING)
      expect(world.logs.some(({ message }) => message === 'dropping a peer')).toBe(isDropped)

      const honest = await start('honest')
      for (const block of [first, tip]) await honest.offer(block)
      await sleep(6000)
      expect(await node.choose(tip)).toEqual(valid(tip))
    }),
  )

  it('that nobody has is given up, and holds up no other', () =>
    withPeers(async ({ start, sleep }) => {
      const tap = tapped()
      const [node, holder] = [await start('node', tap), await start('holder')]
      const [block] = await holder.grow(holder.genesis, 1)
      await sleep(100)
      for (const unknown of fakeDescendants(block, 12)) await node.choose(unknown)
      await node.choose(block)
      await sleep(1000)
      expect(await node.choose(block)).toEqual(valid(block))
      expect(await node.usage('branches waiting to be fetched')).toMatchObject({ size: 8, limit: 8 })

      await sleep(120_000)
      const { length } = tap.sent
      await sleep(10_000)
      expect(tap.sent).toHaveLength(length)
    }))

  it('that forks where the state is pruned is given up, and holds up no other', () =>
    withPeers(async ({ start, sleep }) => {
      const tap = tapped()
      const client = (host, config) => startClient(host, { ...config, retention: { state: 8 } })
      const [node, holder] = [await start('node', { ...tap, client }), await start('holder')]
      const blocks = await holder.grow(holder.genesis, 80)
      const [side] = await holder.grow(blocks[0], 1, { prevRandao: toWord(1) })
      const wanted = blocks.pop()
      for (const block of blocks) {
        await node.offer(block)
        await node.choose(block, { finalized: block })
      }
      await sleep(5000)
      expect(node.client.chain.oldest().state).toBeGreaterThan(1)

      expect(await node.choose(side)).toEqual(SYNCING)
      await sleep(100)
      await node.choose(wanted)
      await sleep(2000)
      expect(await node.choose(wanted)).toEqual(valid(wanted))

      await sleep(30_000)
      const { length } = tap.sent
      await sleep(10_000)
      expect(tap.sent).toHaveLength(length)
    }))
})
