import { describe, expect, it } from 'vitest'
import { toHex, toWord } from '../../../../base/hex.ts'
import { requestContractsOf } from '../../../../harness/network/system-contracts.ts'
import { ACCOUNTS, signTransaction } from '../chain/test-chain.ts'
import { transfer } from '../pool/test-pool.ts'
import { attributesAfter, hashOf, posGenesis, refusal, valid, withEngine, withEngines } from './test-engine.ts'

const PAYMENTS = await Promise.all([0, 1, 2, 3, 4, 5].map((nonce) => transfer(0, nonce)))
const transactionsOf = ({ payload }) => payload.transactions

/** Counts a host's yields, of which each build has one, and moves its clock on by `msPerReading` at every look. */
function watched(msPerReading = 0) {
  let addedMs = 0
  const counts = { yields: 0 }
  const wrap = (host) => ({
    ...host,
    yield() {
      counts.yields++
      return host.yield()
    },
    clock: {
      ...host.clock,
      after: (delayMs, task) => host.clock.after(delayMs, task),
      wallMs: () => host.clock.wallMs(),
      monotonicMs() {
        addedMs += msPerReading
        return host.clock.monotonicMs() + addedMs
      },
    },
  })
  return { wrap, counts }
}

describe('a build', () => {
  it('takes in what comes while the caller waits, until the payload is taken', () =>
    withEngine({}, async ({ node, sleep }) => {
      await node.send(PAYMENTS[0])
      const get = await node.prepare(node.genesis)
      await sleep(2000)
      await node.send(PAYMENTS[1])
      await sleep(2000)
      const block = await get()
      expect(transactionsOf(block)).toEqual(PAYMENTS.slice(0, 2).map(toHex))
      await node.send(PAYMENTS[2])
      await sleep(2000)
      expect(await get()).toEqual(block)
    }))

  it('rests while the pool does, and ends after a slot of mainnet', () =>
    withEngines({}, async ({ start, sleep }) => {
      const { wrap, counts } = watched()
      const node = await start('node', { isAlone: true, wrap })
      const get = await node.prepare(node.genesis)
      await sleep(1000)
      const { yields } = counts
      await sleep(12_000)
      await node.send(PAYMENTS[0])
      await sleep(2000)
      expect(transactionsOf(await get())).toEqual([])
      expect(counts.yields).toBe(yields)
    }))

  it('keeps to its time budget at first, and takes longer for a caller who waits', () =>
    withEngines({}, async ({ start, sleep }) => {
      const node = await start('node', { isAlone: true, wrap: watched(15).wrap })
      for (const raw of PAYMENTS) await node.send(raw)
      const { length } = transactionsOf(await (await node.prepare(node.genesis))())
      expect(length).toBeGreaterThan(0)
      expect(length).toBeLessThan(PAYMENTS.length)
      const get = await node.prepare(node.genesis, { prevRandao: toWord(1) })
      await sleep(8000)
      expect(transactionsOf(await get())).toHaveLength(PAYMENTS.length)
    }))

  it('has one id for one parent and attributes, of which the last ten are known', () =>
    withEngine({}, async ({ node }) => {
      const gets = []
      for (const salt of [0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10])
        gets.push(await node.prepare(node.genesis, { prevRandao: toWord(salt) }))
      expect(new Set(gets.map(({ payloadId }) => payloadId)).size).toBe(11)
      await expect(gets[0]()).rejects.toMatchObject(refusal(-38001))
      expect((await gets[2]()).payload.prevRandao).toBe(toWord(1))
      await expect(node.call('engine_getPayloadV4', '0x01')).rejects.toMatchObject(refusal(-32602, 'expected 8 bytes'))
    }))

  it("holds the abandoned block's transactions right after a reorg", () =>
    withEngine({}, async ({ node }) => {
      const [abandoned] = await node.grow(node.genesis, [[PAYMENTS[0]]])
      const [winner] = await node.grow(node.genesis, 1)
      await node.choose(abandoned)
      expect(transactionsOf(await (await node.prepare(winner))())).toEqual([toHex(PAYMENTS[0])])
    }))

  it('is empty if a transaction would spoil the block', async () => {
    const { deposits } = requestContractsOf(posGenesis())
    const emitsEmptyDeposit = '0x7f649bbc62d0e31342afea4e5cd82d4049e7e1ee912fc0889aa790803be39038c55f5fa1'
    await withEngine({ alloc: [[deposits, { code: emitsEmptyDeposit }]] }, async ({ node }) => {
      const raw = await signTransaction(ACCOUNTS[0], { to: deposits, gas: 50_000n })
      await node.send(raw)
      const block = await (await node.prepare(node.genesis))()
      expect([transactionsOf(block), await node.offer(block)]).toEqual([[], valid(block)])
      await expect(node.build(node.genesis, [raw])).rejects.toMatchObject(
        refusal(-32000, 'a deposit event has 0 bytes'),
      )
    })
  })

  it('gives the reason if no block can be built', async () => {
    const { withdrawals } = requestContractsOf(posGenesis())
    await withEngine({ alloc: [[withdrawals, { code: '0xfe' }]] }, async ({ node }) => {
      const get = await node.prepare(node.genesis)
      await expect(get()).rejects.toMatchObject(refusal(-32603, 'the withdrawal request contract'))
    })
  })
})

describe('testing_buildBlockV1', () => {
  it('builds on any block, of the list or else of the pool, and changes nothing', () =>
    withEngine({}, async ({ node, maker }) => {
      const [head] = await node.grow(node.genesis, [[PAYMENTS[0]]])
      await node.choose(head)
      await node.send(PAYMENTS[1])
      const other = await transfer(1)
      const ofPool = (parent) => node.engine.buildBlock(hashOf(parent), attributesAfter(parent), null)

      expect(transactionsOf(await node.build(head, []))).toEqual([])
      expect(transactionsOf(await node.build(head, [other]))).toEqual([toHex(other)])
      expect(transactionsOf(await ofPool(head))).toEqual([toHex(PAYMENTS[1])])
      const sibling = await ofPool(node.genesis)
      expect(transactionsOf(sibling)).toEqual(PAYMENTS.slice(0, 2).map(toHex))
      expect(await maker.offer(sibling)).toEqual(valid(sibling))

      expect(await node.hashAt('latest')).toBe(hashOf(head))
      expect(await node.call('eth_getBlockByHash', hashOf(sibling), false)).toBeNull()
      expect(await node.call('txpool_status')).toEqual({ pending: '0x1', queued: '0x0' })
    }))

  it('names the transaction that cannot be included, and why', () =>
    withEngine({ header: { gasLimit: 50_000n } }, async ({ node }) => {
      for (const [nonces, reason] of [
        [[0, 2, 1], /^transaction 1 .*nonce too high/],
        [[0, 0], /^transaction 1 .*nonce too low/],
        [[0, 1, 2], /^transaction 2 .*the block has 8000 gas left/],
      ]) {
        const list = nonces.map((nonce) => PAYMENTS[nonce])
        const message = expect.stringMatching(reason)
        await expect(node.build(node.genesis, list)).rejects.toMatchObject({ code: -32000, message })
      }
    }))

  it('sets the extra data, and refuses what makes no valid block', () =>
    withEngine({}, async ({ node }) => {
      const build = ({ parent = hashOf(node.genesis), list = [], extraData, ...fields }) => {
        const attributes = attributesAfter(node.genesis, { slotNumber: undefined, ...fields })
        return node.call('testing_buildBlockV1', parent, attributes, list, extraData)
      }
      expect((await build({ extraData: '0xABCD' })).executionPayload.extraData).toBe('0xabcd')
      for (const [given, code, message] of [
        [{ parent: toWord(1) }, -32001, 'not found'],
        [{ timestamp: '0x0' }, -32602, "is not after the parent's"],
        [{ parentBeaconBlockRoot: null }, -32602, 'prague needs parentBeaconBlockRoot'],
        [{ slotNumber: '0x1' }, -32602, 'prague has no slotNumber'],
        [{ list: ['0x02'] }, -32602, 'argument 2: transaction 0'],
        [{ extraData: `0x${'00'.repeat(33)}` }, -32602, 'at most 32 bytes'],
      ])
        await expect(build(given)).rejects.toMatchObject(refusal(code, message))
    }))
})

describe('testing_commitBlockV1', () => {
  const commit = (node, parent, list) =>
    node.call('testing_commitBlockV1', attributesAfter(parent, { slotNumber: undefined }), list)

  it('makes the block that testing_buildBlockV1 gives the head', () =>
    withEngine({}, async ({ node }) => {
      await node.send(PAYMENTS[0])
      const built = await node.engine.buildBlock(hashOf(node.genesis), attributesAfter(node.genesis), null)
      expect(await commit(node, node.genesis, null)).toBe(hashOf(built))
      expect(await node.hashAt('latest')).toBe(hashOf(built))
      expect(await node.call('txpool_status')).toEqual({ pending: '0x0', queued: '0x0' })
      await expect(commit(node, node.genesis, null)).rejects.toMatchObject(refusal(-32602, 'argument 0: timestamp'))
    }))

  it('builds each of two calls at once on the other', () =>
    withEngine({}, async ({ node }) => {
      const at = (timestamp) =>
        node.call('testing_commitBlockV1', attributesAfter(node.genesis, { slotNumber: undefined, timestamp }))
      const hashes = await Promise.all([at('0x1000'), at('0x1001')])
      expect([await node.hashAt('0x1'), await node.hashAt('0x2')]).toEqual(hashes)
    }))

  it('leaves the head where it is if a transaction cannot be included', () =>
    withEngine({}, async ({ node }) => {
      await expect(commit(node, node.genesis, [toHex(PAYMENTS[1])])).rejects.toMatchObject(
        refusal(-32000, 'nonce too high'),
      )
      expect(await node.hashAt('latest')).toBe(hashOf(node.genesis))
    }))
})
