import { describe, expect, it } from 'vitest'
import { toHex, toQuantity, toWord, ZERO_HASH } from '../../../../base/hex.ts'
import { requestContractsOf } from '../../../../harness/network/system-contracts.ts'
import { blobHashes } from '../chain/sample-transactions.ts'
import { ACCOUNTS, signTransaction } from '../chain/test-chain.ts'
import { transfer } from '../pool/test-pool.ts'
import {
  fakeDescendants,
  hashOf,
  invalid,
  posGenesis,
  refusal,
  resealed,
  SYNCING,
  valid,
  withEngine,
} from './test-engine.ts'

const WRONG_ROOT = { stateRoot: toWord(1) }
const [PAYMENT, OTHER_PAYMENT, AFTER_A_GAP] = await Promise.all([transfer(0), transfer(1), transfer(0, 5)])
const WITH_BLOBS = await transfer(2, 0, { blobVersionedHashes: blobHashes(2), maxFeePerBlobGas: 9n })
const WITHDRAWAL_REQUEST = await signTransaction(ACCOUNTS[3], {
  to: requestContractsOf(posGenesis()).withdrawals,
  data: `0x${'11'.repeat(56)}`,
  value: 10n,
})

describe('a payload that breaks a rule', () => {
  it.each([
    ['stateRoot', WRONG_ROOT],
    ['gasUsed', { gasUsed: '0x1' }],
    ['baseFee', { baseFeePerGas: '0x1' }],
    ['number', { blockNumber: '0x3' }],
    ['timestamp is 1, but must be after', { timestamp: '0x1' }],
    ['extraData has 33 bytes', { extraData: `0x${'00'.repeat(33)}` }],
    ['nonce too high', { transactions: [toHex(AFTER_A_GAP)] }],
  ])('is invalid on its parent, and shown nowhere: %s', (reason, fields) =>
    withEngine({}, async ({ node, maker }) => {
      const [parent, good] = await maker.grow(maker.genesis, [[], [PAYMENT]])
      const bad = resealed(good, fields)
      await node.offer(parent)
      expect(await node.offer(bad)).toEqual(invalid(parent, reason))
      expect(await node.choose(bad)).toEqual(invalid(parent, reason))
      expect(await node.call('eth_blockNumber')).toBe('0x0')
      expect(await node.call('eth_getBlockByHash', hashOf(bad), false)).toBeNull()
      expect(await node.call('engine_getPayloadBodiesByHashV1', [hashOf(bad)])).toEqual([null])
      expect(await node.offer(good)).toEqual(valid(good))
    }),
  )

  it('is executed once, and takes its descendants with it', () =>
    withEngine({}, async ({ node, maker, world }) => {
      const bad = resealed(await maker.build(maker.genesis), WRONG_ROOT)
      for (const block of [bad, bad, ...fakeDescendants(bad, 3)])
        expect(await node.offer(block)).toEqual(invalid(node.genesis, 'stateRoot'))
      expect(world.events('node').filter(({ type }) => type === 'cache-leased')).toHaveLength(1)
    }))

  it('is still no valid one once it is forgotten', () =>
    withEngine({ fork: 'shanghai' }, async ({ node }) => {
      const bad = resealed(await node.build(node.genesis), WRONG_ROOT)
      const descendants = fakeDescendants(bad, 1030)
      for (const block of [bad, ...descendants]) await node.offer(block)
      expect(await node.usage('invalid blocks remembered')).toMatchObject({ size: 1024, limit: 1024 })
      expect(await node.choose(descendants.at(-1))).toEqual(invalid(node.genesis, 'its ancestor'))
      expect(await node.choose(bad)).toEqual(SYNCING)
      expect(await node.offer(bad)).toEqual(invalid(node.genesis, 'stateRoot'))
    }))

  it('names a genesis that has a difficulty by zeros', () =>
    withEngine({ header: { difficulty: 1n } }, async ({ node }) => {
      const bad = resealed(await node.build(node.genesis), WRONG_ROOT)
      expect((await node.offer(bad)).latestValidHash).toBe(ZERO_HASH)
    }))
})

describe('a flaw of the call', () => {
  const inPayload = (fields) => (block) => ({ ...block, payload: { ...block.payload, ...fields } })
  const beside = (fields) => (block) => ({ ...block, ...fields })

  it.each([
    ['blockHash', inPayload(WRONG_ROOT)],
    ['blockHash', inPayload({ transactions: [] })],
    ['blockHash', beside({ parentBeaconBlockRoot: toWord(9) })],
    ['blockHash', beside({ requests: [] })],
    ['transaction 0: a transaction is empty', inPayload({ transactions: ['0x'] })],
    ['transaction 0: transaction type 5', inPayload({ transactions: ['0x05c0'] })],
    ['0 blob hashes are expected, but the transactions have 2', beside({ blobHashes: [] })],
    ['blob hash 1 is', beside({ blobHashes: [...blobHashes(1), toWord(1)] })],
  ])('%# is found in any state, and leaves the block of that hash valid: %s', (reason, spoil) =>
    withEngine({}, async ({ node, maker }) => {
      const [parent, block] = await maker.grow(maker.genesis, [[], [WITH_BLOBS, WITHDRAWAL_REQUEST]])
      expect(block.requests).toEqual([expect.stringMatching(/^0x01[0-9a-f]{152}$/)])
      for (const next of [parent, block, block]) {
        expect(await node.offer(spoil(block))).toEqual(invalid(null, reason))
        expect(await node.offer(next)).toEqual(valid(next))
      }
    }),
  )

  it.each([
    ['argument 0 (blobGasUsed)', inPayload({ blobGasUsed: null })],
    [
      'argument 0 (withdrawals[0].amount)',
      inPayload({ withdrawals: [{ index: '0x0', validatorIndex: '0x0', address: ACCOUNTS[0].address }] }),
    ],
    ['argument 0 (logsBloom): expected 256 bytes', inPayload({ logsBloom: '0x00' })],
    ['slotNumber', inPayload({ slotNumber: '0x1' })],
    ['missing argument 1', beside({ blobHashes: null })],
    ['missing argument 3', beside({ requests: undefined })],
    ['a type byte and then data', beside({ requests: ['0x01'] })],
    ['rising type bytes', beside({ requests: ['0x0211', '0x0111'] })],
    ['rising type bytes', beside({ requests: ['0x0011', '0x0011'] })],
  ])('%# is an error: %s', (message, spoil) =>
    withEngine({}, async ({ node }) => {
      await expect(node.offer(spoil(await node.build(node.genesis)))).rejects.toMatchObject(refusal(-32602, message))
    }),
  )
})

it('finds out requests that the block did not make', () =>
  withEngine({}, async ({ node }) => {
    const block = resealed({ ...(await node.build(node.genesis)), requests: ['0x0011'] }, {})
    expect(await node.offer(block)).toEqual(invalid(node.genesis, 'requestsHash'))
  }))

describe('a payload without a parent', () => {
  it('waits, and is executed unasked when the parent comes', () =>
    withEngine({}, async ({ node, maker, sleep }) => {
      const [first, second, third] = await maker.grow(maker.genesis, [[], [PAYMENT], []])
      for (const block of [third, second]) expect(await node.offer(block)).toEqual(SYNCING)
      expect(await node.choose(third)).toEqual(SYNCING)
      expect(await node.call('eth_getBlockByHash', hashOf(third), false)).toBeNull()
      await node.offer(first)
      await sleep(1000)
      expect((await node.call('eth_getBlockByHash', hashOf(third), false)).number).toBe('0x3')
      expect(await node.call('eth_blockNumber')).toBe('0x0')
    }))

  it('becomes invalid with an ancestor', () =>
    withEngine({}, async ({ node, maker }) => {
      const [first, second] = await maker.grow(maker.genesis, 2)
      const bad = resealed(second, WRONG_ROOT)
      const [child, grandchild] = fakeDescendants(bad, 2)
      for (const block of [grandchild, bad, child]) expect(await node.offer(block)).toEqual(SYNCING)
      await node.offer(first)
      expect(await node.choose(grandchild)).toEqual(invalid(first, 'its ancestor'))
    }))

  it('makes room for newer ones', () =>
    withEngine({ fork: 'shanghai' }, async ({ node, maker }) => {
      const [first, second] = await maker.grow(maker.genesis, 2)
      const siblings = Array.from({ length: 129 }, (_, at) => resealed(second, { prevRandao: toWord(at) }))
      for (const block of [...siblings, first]) await node.offer(block)
      expect(await node.usage('payloads without a parent')).toMatchObject({ size: 128, limit: 128 })
      expect([await node.choose(siblings[0]), await node.choose(siblings[1])]).toEqual([SYNCING, valid(siblings[1])])
    }))
})

it('takes a failing disk for no verdict, on a payload or on those that waited for it', () =>
  withEngine({}, async ({ node, maker, world, sleep }) => {
    const [first, second] = await maker.grow(maker.genesis, [[PAYMENT], []])
    await node.offer(second)
    world.failWrites('node', true)
    await expect(node.offer(first)).rejects.toMatchObject(refusal(-32603))
    world.failWrites('node', false)
    expect(await node.offer(first)).toEqual(valid(first))

    world.failWrites('node', true)
    await sleep(1000)
    await expect(node.choose(second)).rejects.toMatchObject(refusal(-32603))
    world.failWrites('node', false)
    expect(await node.choose(second)).toEqual(valid(second))
  }))

it('executes siblings side by side, a repeat once, and a child after its parent', () =>
  withEngine({}, async ({ node, maker, world }) => {
    const [a, child] = await maker.grow(maker.genesis, [[PAYMENT], []])
    const [b] = await maker.grow(maker.genesis, [[OTHER_PAYMENT]], { timestamp: toQuantity(2) })
    const blocks = [a, child, b, a]
    expect(await Promise.all(blocks.map(node.offer))).toEqual(blocks.map(valid))
    const events = world.events('node').filter(({ type }) => type === 'cache-leased' || type === 'cache-payload-ended')
    expect(events.slice(0, 2).map(({ hash }) => hash)).toEqual([a, b].map(hashOf))
    expect(events).toHaveLength(6)
  }))
